"""Packing disjoint shortest paths."""
