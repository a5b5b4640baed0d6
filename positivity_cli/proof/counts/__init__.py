"""Upper bounds on the number of positive solutions."""
