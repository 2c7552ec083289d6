"""Choosing hubs, and reading distances from labels."""
