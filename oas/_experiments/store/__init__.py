"""Results on disk and in MLflow."""
