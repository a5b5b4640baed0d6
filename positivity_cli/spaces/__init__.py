"""Domains and the functions on them, defined exactly."""
