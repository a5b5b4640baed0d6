"""Certificate files: JSON, format 1."""
