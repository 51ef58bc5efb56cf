"""SQL queries: reading them through sqlglot, naming their tables, and leaving out what follows from the rest."""
