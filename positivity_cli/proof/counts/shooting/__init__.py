"""Counts the solutions on an interval, and the radial ones on a ball, by validated shooting."""
