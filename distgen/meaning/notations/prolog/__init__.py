"""Prolog goals with shared variables."""
