"""The control API. Every handler is a coroutine, so that it runs on the one loop."""
