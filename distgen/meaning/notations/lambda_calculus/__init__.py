"""Lambda calculus as S-expressions. The infix syntax is here too, since a model of either reads both."""
