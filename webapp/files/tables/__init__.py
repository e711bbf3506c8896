"""CSV and xlsx tables: importing and exporting users."""
