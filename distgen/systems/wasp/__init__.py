"""WASP (Wong and Mooney 2006), λ-WASP (2007b) and the generator WASP⁻¹ (2007a)."""
