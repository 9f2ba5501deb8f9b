"""Tuning on any problem, by a race of trials. `_exact_tuner` does it on OneMax."""
