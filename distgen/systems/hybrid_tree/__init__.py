"""The hybrid-tree model (Lu et al. 2008), over meanings that are trees or packed forests."""
