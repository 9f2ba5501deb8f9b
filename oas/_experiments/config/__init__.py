"""From plain settings to checked jobs."""
