"""Sources of answers to "is x independent of y given these nodes?"."""
