"""What is done with a known graph: converting, triangulating, reading and writing it."""
