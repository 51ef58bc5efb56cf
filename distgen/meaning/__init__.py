"""Meanings: typed terms, their notations and their forests."""
