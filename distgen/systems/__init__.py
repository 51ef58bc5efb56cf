"""One package for each family of systems, and the registry that names them."""
