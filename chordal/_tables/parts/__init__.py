"""Tables that are stored in parts, or can be cut into them, so that each is read by itself."""
