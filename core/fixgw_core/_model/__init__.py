"""The records and values that the exchange works on. Nothing here decides anything."""
