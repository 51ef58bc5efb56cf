"""Lambda calculus with infix connectives."""
