"""The yardstick for a whole process: import MLflow and log two runs."""

import mlflow

mlflow.set_tracking_uri("sqlite:///outputs/mlflow.db")
mlflow.set_experiment("yardstick")
for n in (1024, 16384):
    with mlflow.start_run():
        mlflow.log_params({"n": n})
        mlflow.log_metrics({"evaluations_mean": 10.0 * n})
