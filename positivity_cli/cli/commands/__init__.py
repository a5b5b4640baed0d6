"""One module a command. Each imports numerical code only when it runs, so that help is quick."""
