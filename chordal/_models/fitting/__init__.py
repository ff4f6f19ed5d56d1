"""From a table to a model. `trainer.py` has the steps, and `conditionals` fits each node."""
