"""Tables: CSV, Excel and data frames."""
