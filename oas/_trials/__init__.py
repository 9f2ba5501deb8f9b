"""Tuning on any problem, by trials. `_tuner` does it on OneMax, by exact values."""
