"""How sure each edge is: by resampling the table, or from the posterior over graphs."""
