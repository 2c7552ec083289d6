"""Contraction hierarchies: their cells, building them, and sweeping them."""
