"""How a session speaks FIX. Only a dialect knows what a tag means."""
