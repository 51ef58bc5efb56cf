"""Concept-to-text generation from database records (Konstas and Lapata 2012)."""
