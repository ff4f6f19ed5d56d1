"""From tables as people have them to arrays for C. Importing this package does not load pandas."""
