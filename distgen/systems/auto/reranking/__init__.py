"""The features by which `auto` reranks its candidates."""
