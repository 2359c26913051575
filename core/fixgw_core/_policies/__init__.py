"""Policies that any rulebook may choose. One venue's own are in that venue's folder."""
