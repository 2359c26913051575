"""FIX as a format: versions, framing, fields and dictionaries. No sessions and no orders."""
