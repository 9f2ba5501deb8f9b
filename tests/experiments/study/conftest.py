from pathlib import Path

import pytest

from oas._experiments.study.assemble import assemble
from oas._interfaces.cli.studies import check_study, run_study


@pytest.fixture
def studied(output):
    def study(text):
        path = Path("study.yaml")
        path.write_text(f"title: t\n{text}", "utf-8")
        checked = check_study(path, [])
        results, _ = run_study(checked)
        data = checked.data(results)
        return assemble(checked.study, data, checked.format), data

    return study
