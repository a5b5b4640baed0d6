"""Bounds for a function in the Legendre basis of a box."""
