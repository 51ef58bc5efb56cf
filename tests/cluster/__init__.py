"""Tests against a real cluster on loopback."""
