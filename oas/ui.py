"""Start the MLflow UI on this machine, and print the links of the latest sweeps.

  python -m oas.ui
  python -m oas.ui output=elsewhere

port    5000 by default, or the next free one
also    output (outputs), tracking.uri, tracking.experiment
"""

import signal
import time
from contextlib import suppress
from urllib.parse import urlparse

from oas._errors import OasError
from oas._interfaces.cli.shell import key_values, run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        _serve(arguments)
    return 0


def _serve(arguments: list[str]) -> None:
    from oas._experiments.config.schema import Browsing, validated
    from oas._experiments.store.store import Store
    from oas._interfaces.cli.browsing import (
        address_at,
        free_port,
        is_free,
        latest_links,
        running_address,
    )
    from oas._interfaces.cli.ui_server import serving

    keys = validated(Browsing, key_values(arguments))
    store = Store(keys, writing=False)
    running = running_address(store)
    is_as_asked = store.location.is_server or keys.port in (None, urlparse(running or "").port)
    if running and is_as_asked:
        print(f"The UI is running already.\n\n{latest_links(store, running)}")
        return
    port = keys.port or free_port()
    if not is_free(port):
        raise OasError(f"port: {port} is taken; name another")
    print("Starting the MLflow UI …", flush=True)
    links = latest_links(store, address_at(port))
    with serving(store, port) as server:
        print(f"\n{links}\n\nCtrl-C ends it.", flush=True)
        while server.poll() is None:  # MLflow may import libraries that make wait() miss Ctrl-C.
            time.sleep(0.1)


if __name__ == "__main__":
    run_command(_main, __doc__, handles_signals=True)
