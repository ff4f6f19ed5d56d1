"""Tables that are too long to hold, and so are read a block at a time."""
