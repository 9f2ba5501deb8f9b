"""The Python API. It imports neither Hydra nor MLflow."""
