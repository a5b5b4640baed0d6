"""Problems for the tests of counts."""

from positivity_cli.reading.toml.loading import loads

INTERVAL = 'shape = "interval"'
DISC = 'shape = "disc"'
BALL = 'shape = "ball"\ndimension = 3'
SQUARE = 'shape = "box"\nsides = [1, 1]'


def problem_of(domain, f, extra=""):
    return loads(f'[domain]\n{domain}\n[nonlinearity]\nf = "{f}"\n{extra}')
