"""The parser of `auto` for forms with variables: a hybrid-tree model and a WASP grammar, reranked."""
