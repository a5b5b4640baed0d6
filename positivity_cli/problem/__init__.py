"""From a problem file to one exact `Problem`."""
