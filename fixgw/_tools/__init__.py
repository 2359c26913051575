"""What the command line runs beside the exchange, or against it."""
