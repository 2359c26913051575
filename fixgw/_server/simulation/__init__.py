"""The simulated market: house market makers, takers and an away market."""
