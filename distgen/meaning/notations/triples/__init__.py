"""Sets of subject, predicate and object, in JSON."""
