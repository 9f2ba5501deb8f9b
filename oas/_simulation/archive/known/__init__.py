"""Earlier measurements, which a search begins with."""
