"""Dialogue acts, each with its slots."""
