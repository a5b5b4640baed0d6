"""The `posverify` command."""
