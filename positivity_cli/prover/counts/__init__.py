"""Conducts the search for an upper count."""
