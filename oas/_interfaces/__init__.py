"""How a user reaches oas.

- `api`: the Python API, which imports neither Hydra nor MLflow
- `cli`: flags, composing, sweeps and signals. Only it imports Hydra.
- `gym`: Gymnasium's environments, and the score of a policy
"""
