"""At most n positive solutions on a box or a polygon, by a cover of their lowest modes.

`checker.py` has the argument as a whole, and docs/method-sector.md the proofs.
"""
