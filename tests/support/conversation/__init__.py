"""Conversations that one release has had, for a later one to have again, byte for byte."""
