"""From CSV, Excel and Parquet files to pandas. Only `reading` is safe to import without it."""
