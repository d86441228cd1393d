"""Model files, and the one reader and writer of CSV files and workbooks."""
