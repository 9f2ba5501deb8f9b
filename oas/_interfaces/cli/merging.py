"""Merging stores."""

import glob
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from oas._errors import OasError
from oas._experiments.config.schema import Storage, Tracking, validated
from oas._experiments.store.copying import merged
from oas._experiments.store.location import folders_own
from oas._experiments.store.store import Store
from oas._experiments.sweep.progress import with_progress
from oas._input.terminal.logins import without_login
from oas._interfaces.cli.shell import complain, key_values

_KEY = re.compile(r"[\w.]+=")


def merge(arguments: Sequence[str]) -> int:
    """Return the exit status."""
    keys = [word for word in arguments if _KEY.match(word) and not Path(word).is_dir()]
    names = [name for word in arguments if word not in keys for name in _matches(word)]
    if not names:
        raise OasError("name the stores to copy from, as in python -m oas.merge A B output=C")
    storage = validated(Storage, key_values(keys))
    sources = {without_login(name): _source(name) for name in names}
    contents = {name: source.all() for name, source in sources.items()}
    if "output" in storage.model_fields_set and not storage.tracking.uri:
        storage = folders_own(storage)
    target = Store(storage)
    for name, source in sources.items():
        if source.location.uri == target.location.uri:
            raise OasError(f"{name}: is the output too; leave it out, since its results stay there")

    has_differences = False
    for name, source in sources.items():
        runs = contents[name]
        outcomes: Counter[str] = Counter()
        for run, outcome, difference in merged(
            source, with_progress("merging", len(runs), runs), target
        ):
            outcomes[outcome] += 1
            if difference:
                has_differences = True
                complain(
                    f"{run.name} differs between the output and {name}: {difference}", "warning"
                )
        tally = f"{name}: {outcomes['copied']} copied, {outcomes['known']} there already"
        print(tally + (f", {outcomes['differs']} different" if outcomes["differs"] else ""))
    print(f"Browse: {target.location.command('oas.ui')}")
    return int(has_differences)


def _matches(word: str) -> list[str]:
    """The shells of Windows leave patterns to the program."""
    if "://" in word or Path(word).exists():
        return [word]
    return sorted(glob.glob(str(Path(word).expanduser()))) or [word]  # noqa: PTH207


def _source(name: str) -> Store:
    if "://" in name:
        storage = Storage(tracking=Tracking(uri=name))
    elif Path(name, "mlflow.db").is_file():
        storage = Storage(output=name)
    else:
        raise OasError(f"{name}: is no store, as it holds no mlflow.db")
    return Store(storage, writing=False, follows_move=False)
