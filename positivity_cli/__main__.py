"""`python -m positivity_cli` is `posverify`."""

from positivity_cli.cli.main import main

main()
