"""Random problems on intervals and balls, solved by plain shooting, against which claims are compared."""
