"""Rigorous bounds for one given function û: residual, eigenvalue counts, norms and ranges."""
