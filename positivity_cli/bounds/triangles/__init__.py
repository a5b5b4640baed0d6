"""Bounds for a piecewise polynomial on triangles."""
