"""The kinds of data, each with its test of conditional independence."""
