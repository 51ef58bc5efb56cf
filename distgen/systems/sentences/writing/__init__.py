"""Writing with the sentence grammar: bind rules to the facts of an input, and search for the best cover of them."""
