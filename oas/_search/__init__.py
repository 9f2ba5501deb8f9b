"""The algorithms, and the selectors that switch among them.

- `algorithms`, `selectors`: one module for each
- `algorithm_parts`: base classes, the turn, acceptance and descent
- `moves`: drawing, repairing and evaluating an offspring, on any space
- `learning`: the screen and the pool, which a run's algorithms share
- `model`: the Gaussian process behind Bayesian optimisation
- `transitions`: an iteration's transition probabilities, for exact values
"""
