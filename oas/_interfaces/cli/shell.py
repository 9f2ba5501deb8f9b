"""What all commands share: help, one-line errors and a prompt end on a signal."""

import gc
import io
import os
import signal
import socket
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from oas._errors import OasError, OasWarning
from oas._input.terminal.command_line import lost_carets
from oas._input.terminal.logins import without_login, without_logins
from oas._simulation.calling.processes import kill_descendants

_GRACE_SECONDS = 1.2


def run_command(
    main: Callable[[list[str]], int], usage: str | None, handles_signals: bool = False
) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file in its code page, which has no λ.
            is_left_open = not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if is_left_open else None, errors="replace")
    if {"-h", "--help"} & set(sys.argv):
        print((usage or "").strip())
        sys.exit(0)
    if not handles_signals:
        _end_on_signals()
    # Set before any thread starts: filters that threads add side by side can get lost.
    warnings.filterwarnings("ignore", module="urllib3")
    warnings.filterwarnings("ignore", r"\d+ tasks", module="joblib")  # Dropped after an error.
    warnings.filterwarnings("ignore", "A worker stopped", module="joblib")  # An idle one.
    _show_own_warnings_as_lines()
    # Imports make a million lasting objects. Scanning them, now and at exit, takes a second.
    gc.set_threshold(200_000)
    arguments = sys.argv[1:]
    if sys.platform == "win32":
        for message in lost_carets(arguments):
            complain(message, "warning")
    sys.argv[1:] = []  # Workers inherit it, and a user's module may parse it.
    try:
        status = main(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(1)
    except (OasError, OSError) as error:
        message = str(error)
        for argument in arguments:  # As a whole, since a password may hold spaces.
            message = message.replace(argument, without_login(argument))
        complain(" ".join(message.split()))
        _leave(1 if isinstance(error, OSError) else 2)
    gc.freeze()
    sys.exit(status)


def complain(message: str, kind: str = "error") -> None:
    if sys.stderr.isatty():
        sys.stderr.write("\r\x1b[K")  # It clears the progress bar's line.
    print(f"{kind}: {without_logins(message)}", file=sys.stderr, flush=True)


def _show_own_warnings_as_lines() -> None:
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if category is OasWarning:
            complain(str(message), "warning")
        else:
            show_others(message, category, *place)

    warnings.showwarning = show  # type: ignore[assignment]


def _leave(status: int) -> NoReturn:
    """End now, without waiting for batches that are under way."""
    kill_descendants(os.getpid())
    sys.stdout.flush()
    os._exit(status)


def _end_on_signals() -> None:
    """A thread waits for the signal, since Python's handlers do not run inside compiled code.

    Nothing needs unwinding: the store is built to survive SIGKILL.
    """
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach())
    # A worker pool's helper process would go on to print what it cleans up.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    endings = (signal.SIGINT, signal.SIGTERM)

    def watch() -> None:
        while (number := receiver.recv(1)[0]) not in endings:
            pass
        if writing := getattr(sys.modules.get("oas._experiments.store.store"), "WRITING", None):
            writing.acquire(timeout=_GRACE_SECONDS)
        complain("interrupted; the same command goes on from the finished batches")
        _leave(128 + number)

    for ending in endings:
        signal.signal(ending, lambda *_: None)
    threading.Thread(target=watch, daemon=True).start()


def key_values(arguments: Sequence[str]) -> dict[str, Any]:
    """`a=1 b.c=2` as nested text values, for the commands that need no config groups."""
    values: dict[str, Any] = {}
    for argument in arguments:
        key, equals, value = argument.partition("=")
        group, dot, name = key.partition(".")
        if not equals or (dot and not isinstance(values.setdefault(group, {}), dict)):
            raise OasError(f"{argument}: expected KEY=VALUE; --help lists the keys")
        (values[group] if dot else values)[name or key] = value
    return values
