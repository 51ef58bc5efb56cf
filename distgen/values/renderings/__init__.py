"""Renderings: functions from any value to its wording, and the search for those that explain a corpus."""
