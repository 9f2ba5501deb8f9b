"""Computing the configurations of a sweep and storing each one once."""
