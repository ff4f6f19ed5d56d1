"""From table files to pandas. Only `reading` is safe to import without it."""
