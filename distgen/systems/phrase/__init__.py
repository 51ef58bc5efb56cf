"""Generators built from phrase pairs: our implementations of PHARAOH, of Hiero, and of WASP⁻¹++."""
