"""Forests over the spans of a sentence in which each node is an automaton that reads words and children."""
