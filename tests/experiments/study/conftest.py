from pathlib import Path

import pytest

from oas._experiments.study.assemble import assemble
from oas._experiments.study.schema import read_study
from oas._interfaces.cli.flags import parse_flags
from oas._interfaces.cli.studies import run_study


@pytest.fixture
def studied(output):
    def study(text):
        path = Path("study.yaml")
        path.write_text(f"title: t\n{text}")
        found = read_study(path)
        data, _, _ = run_study(found, path, parse_flags([]))
        return assemble(found, data), data

    return study
