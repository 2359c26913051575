"""The exchange as its callers see it: the engine joined to the rulebooks."""
