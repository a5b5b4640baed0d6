"""Finds the cover for a count by the sector inequality: a trial basis, trial functions and a tree."""
