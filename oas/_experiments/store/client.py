"""The calls to MLflow. Importing this module imports MLflow, which takes seconds."""

import logging
import os
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from oas._errors import OasError, storable
from oas._experiments.store.record import (
    FORMAT,
    FORMAT_TAG,
    ID_TAG,
    KIND_TAG,
    ORDER_TAG,
    VERSION_TAG,
    Record,
    Stored,
    check_format,
    metric_value,
)
from oas._version import __version__

# A user's own choices win. With MLflow's retries, a server that is gone is noticed after minutes.
os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR", "1")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "15")
os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "CRITICAL")

from mlflow import MlflowClient, MlflowException
from mlflow.entities import Metric, Param, RunTag

logging.getLogger("urllib3").setLevel(logging.ERROR)


def load_for_databases() -> None:
    """Do now what the first client of a database would take a second for."""
    import mlflow.store.tracking.sqlalchemy_store  # noqa: F401
    from sqlalchemy.orm import configure_mappers

    configure_mappers()


def create_database(uri: str) -> None:
    MlflowClient(uri).search_experiments(max_results=1)


class Client:
    def __init__(
        self, uri: str, experiment: str, artifact_location: str | None, tags: dict[str, str]
    ) -> None:
        self._client = MlflowClient(uri)
        self._name = experiment
        self._artifact_location = artifact_location
        # The kind tells the UI that these are runs, not traces of language models.
        self._tags = tags | {
            FORMAT_TAG: str(FORMAT),
            "mlflow.experimentKind": "custom_model_development",
        }
        self._experiment: Any = None

    def experiment_id(self) -> str | None:
        found = None if self._experiment else self._client.get_experiment_by_name(self._name)
        if found:
            where = f"tracking.experiment={self._name}"
            if found.lifecycle_stage != "active":
                raise OasError(f"{where}: is deleted in MLflow; restore it or choose another name")
            check_format(found.tags.get(FORMAT_TAG, str(FORMAT)), where)
            self._experiment = found
        return self._experiment and self._experiment.experiment_id

    def _created_experiment_id(self) -> str:
        if self.experiment_id() is None:
            try:
                self._client.create_experiment(self._name, self._artifact_location, self._tags)
            except MlflowException:
                if self.experiment_id() is None:  # Else another machine was first.
                    raise
        return str(self.experiment_id())

    def experiment_tags(self) -> dict[str, str]:
        return self._experiment.tags if self.experiment_id() else {}

    def tag_experiment(self, key: str, value: str) -> None:
        self._client.set_experiment_tag(self._created_experiment_id(), key, value)
        self.experiment_tags()[key] = value

    def foreign_location(self) -> str | None:
        """The experiment's place for artifacts, if it is a server's or another `output`'s."""
        if self._artifact_location is None or self.experiment_id() is None:
            return None
        location = self._experiment.artifact_location
        is_an_outputs = FORMAT_TAG in self._experiment.tags and location.startswith("file:")
        is_foreign = is_an_outputs or location.startswith("mlflow-artifacts:")
        return location if is_foreign and location != self._artifact_location else None

    def runs(self, identity: str | None) -> list[tuple[str, Stored]]:
        """The runs of oas that are not deleted, newest first, each with its status."""
        if (experiment_id := self.experiment_id()) is None:
            return []
        # An identity is a hexadecimal digest, so no user's text gets into the filter.
        wanted = f"tags.`{ID_TAG}` " + (f"= '{identity}'" if identity else "!= ''")
        found = []
        token = None
        while True:
            page = self._client.search_runs([experiment_id], wanted, page_token=token)
            for run in page:
                data = run.data
                info = run.info
                check_format(data.tags.get(FORMAT_TAG, str(FORMAT)), f"MLflow run {info.run_id}")
                metrics = {key: metric_value(value) for key, value in data.metrics.items()}
                stored = Stored(
                    info.run_id,
                    info.run_name,
                    data.params,
                    metrics,
                    data.tags,
                    info.artifact_uri,
                    info.start_time,
                )
                found.append((info.status, stored))
            if not (token := page.token):
                return found

    def log(self, record: Record, folder: Path, created: Callable[[str], object]) -> Stored:
        """Log a record whose files are in `folder`. It counts only after the last call."""
        tags = {
            VERSION_TAG: __version__,  # A copy keeps that of its original.
            **record.tags,
            ORDER_TAG: record.sort_key,
            ID_TAG: record.identity,
            KIND_TAG: record.kind,
        }
        tags |= {FORMAT_TAG: str(FORMAT)}
        if record.error:
            tags |= {"error": storable(record.error)[:5000]}
        tags = {key: storable(value) for key, value in tags.items()}
        name = storable(record.name)[:250]
        now = int(time.time() * 1000)
        run_id = self._client.create_run(self._created_experiment_id(), now, tags, name).info.run_id
        created(run_id)
        values = {**record.sortable_params, **record.metrics}
        metrics = [Metric(key, value, now, 0) for key, value in values.items()]
        for name_of_curve, curve in record.curves.items():
            metrics += [Metric(name_of_curve, value, now, step) for step, value in curve.items()]
        params = [Param(key, storable(value)) for key, value in record.params.items()]
        self._client.log_batch(run_id, metrics, params, synchronous=True)
        self._client.log_artifacts(run_id, str(folder))
        self._client.set_terminated(run_id, "FAILED" if record.error else "FINISHED")
        return Stored(run_id, name, record.params, values, tags)

    def retire(self, run_id: str, status: str) -> None:
        if status == "RUNNING":
            self._client.set_terminated(run_id, "KILLED")
        try:
            self._client.delete_run(run_id)
        except MlflowException as error:
            if error.error_code != "PERMISSION_DENIED" and "403" not in str(error):
                raise
            self.add(run_id, {ID_TAG: ""}, {})  # Who may edit but not delete can disown it.

    def files(self, run_id: str, folder: str | None = None) -> list[str]:
        found = []
        for entry in self._client.list_artifacts(run_id, folder):
            found += self.files(run_id, entry.path) if entry.is_dir else [entry.path]
        return found

    def curve(self, run_id: str, metric: str) -> dict[int, float]:
        history = self._client.get_metric_history(run_id, metric)
        return {point.step: metric_value(point.value) for point in history}

    def add(self, run_id: str, tags: Mapping[str, str], metrics: Mapping[str, float]) -> None:
        now = int(time.time() * 1000)
        self._client.log_batch(
            run_id,
            [Metric(key, value, now, 0) for key, value in metrics.items()],
            tags=[RunTag(key, storable(value)) for key, value in tags.items()],
            synchronous=True,
        )

    def download(self, run_id: str, name: str) -> bytes:
        os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")
        with tempfile.TemporaryDirectory() as folder:
            return Path(self._client.download_artifacts(run_id, name, folder)).read_bytes()
