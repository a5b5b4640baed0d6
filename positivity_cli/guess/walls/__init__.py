"""The guesses on a polygon on whose sides u need not vanish."""
