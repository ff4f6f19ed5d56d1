"""Drawing graphs and junction trees. Only `drawing` needs matplotlib."""
