"""Which words of a text account for the predicates and operators of its logical form."""
