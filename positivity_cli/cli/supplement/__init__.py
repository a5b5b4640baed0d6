"""The supplement to a paper, which `posverify bundle` writes."""
