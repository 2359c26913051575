"""The dashboard: a page in `static`, and the bounded views that it polls."""
