"""The `chordal` command, one module to a subcommand."""
