"""Looking at a table before it is tested, for what would otherwise make false edges."""
