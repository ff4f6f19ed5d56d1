"""The methods of a fitted `DecomposableModel`, by their jobs."""
