"""From a table to a model: one trainer for each family, and the choices that they share."""
