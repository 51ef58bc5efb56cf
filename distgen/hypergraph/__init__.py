"""Flat-array hypergraphs and the compiled algorithms over them."""
