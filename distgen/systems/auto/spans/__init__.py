"""The span parser of `auto`: a conditional random field over all the ways in which a tree can cover a sentence."""
