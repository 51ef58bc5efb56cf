"""The parser of `auto`: a hybrid-tree model and a WASP grammar propose meanings, which are then reranked."""
