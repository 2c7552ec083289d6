"""The searched graph, and walks over it."""
