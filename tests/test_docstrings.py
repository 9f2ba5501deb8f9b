"""The public docstrings are whole, their examples hold, and the reference is made from them."""

import dataclasses
import doctest
import inspect
import runpy
from pathlib import Path

import pytest

import oas

MAKER = runpy.run_path(Path(__file__).parents[1] / "docs" / "make_api.py")
PUBLIC = {name: getattr(oas, name) for name in oas.__all__ if name != "__version__"}
ONLY_RETURNED = {"Optimized", "Improvement", "Switch", "Exact", "Law", "Step", "OasError"}


def described(item, kind):
    entries = MAKER["parsed"](item).params
    return [entry.arg_name.lstrip("*") for entry in entries if entry.args[0] == kind]


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - ONLY_RETURNED))
def test_each_parameter_is_described_and_the_example_holds(name, request):
    item = PUBLIC[name]
    assert described(item, "param") == list(inspect.signature(item).parameters)
    assert inspect.isclass(item) or MAKER["parsed"](item).returns
    if name == "load":
        request.getfixturevalue("cli")("n=16")
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(item), {"oas": oas}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize("name", [name for name in PUBLIC if name in ONLY_RETURNED])
def test_each_field_of_a_result_is_described(name):
    item = PUBLIC[name]
    names = (
        [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
    )
    assert {name for name in names if name[0] != "_"} <= set(described(item, "attribute"))
    assert all(map(inspect.getdoc, MAKER["methods_of"](item).values()))


def test_the_reference_is_current():
    """If not, run `python docs/make_api.py`."""
    assert sorted(MAKER["NAMES"]) == sorted(PUBLIC)
    assert MAKER["PAGE"].read_text("utf-8") == MAKER["page"]()
