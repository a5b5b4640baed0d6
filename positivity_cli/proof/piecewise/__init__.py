"""Piecewise polynomials in one coordinate: on an interval, a ball or a shell, with any conditions."""
