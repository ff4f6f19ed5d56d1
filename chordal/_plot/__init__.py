"""Drawing graphs and junction trees. Only `figure` needs matplotlib."""
