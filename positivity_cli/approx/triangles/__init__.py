"""Guesses on triangles."""
