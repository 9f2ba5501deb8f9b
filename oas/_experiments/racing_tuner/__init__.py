"""Tuning on any problem, by a race of trials. `_experiments/exact_tuner` does it on OneMax."""
