"""The immutable network, and the operations that make one network from another."""
