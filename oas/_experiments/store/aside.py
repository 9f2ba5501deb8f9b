"""Loading MLflow on a second core, for a command that will only have one record to save.

That takes as long as all else in a study whose results are stored. Nothing depends on the other
process: if it fails, this one saves the record.
"""

import gc
import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The other process is started before the slow imports.
    from oas._experiments.store.record import Record, Stored
    from oas._experiments.store.store import Store

Save = Callable[["Store", "Record"], "Stored"]


def save_here(store: "Store", record: "Record") -> "Stored":
    return store.save(record)


@contextmanager
def saving_aside() -> Iterator[Save]:
    if "mlflow" in sys.modules or (os.cpu_count() or 1) == 1:
        yield save_here
        return
    context = multiprocessing.get_context("spawn")
    near, far = context.Pipe()
    process = context.Process(target=_serve, args=[far], daemon=True)
    process.start()
    far.close()

    def save(store: "Store", record: "Record") -> "Stored":
        if "mlflow" not in sys.modules:
            with suppress(EOFError, OSError):
                near.send((store.location.storage, record))
                return near.recv()
        return save_here(store, record)

    try:
        yield save
    finally:
        process.kill()
        process.join()
        near.close()


def _serve(connection: Connection) -> None:
    """It says nothing of a fault, as the command will meet that again."""
    gc.disable()
    with suppress(BaseException):
        from oas._experiments.store.client import load_for_databases
        from oas._experiments.store.store import Store

        load_for_databases()
        storage, record = connection.recv()
        connection.send(Store(storage).save(record))
    connection.close()
