"""Values in texts: finding them, learning how they are written, writing them, and checking a text against them."""
