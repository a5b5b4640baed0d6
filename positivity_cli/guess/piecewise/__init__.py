"""Guesses among the piecewise polynomials in one coordinate."""
