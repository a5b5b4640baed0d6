"""The claims about more than one solution. Each kind is a type, with one checker and one wording."""
