"""Corpus files and the catalogue of data sets."""
