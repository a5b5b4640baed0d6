"""The sign of an enclosed solution where f(x, 0) < 0, or where it need not be positive."""
