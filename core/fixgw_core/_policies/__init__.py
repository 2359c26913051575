"""The policies that rulebooks choose from. None knows which venue it serves."""
