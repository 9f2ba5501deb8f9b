"""`python docs/make_api.py` writes reference/api.md from the docstrings of the public names."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

from docstring_parser import Docstring, DocstringStyle, parse

import oas

PAGE = Path(__file__).parent / "reference" / "api.md"
_OPENING = """# Functions and classes

This page is made from the docstrings, which `help(oas.optimize)` shows too.
The examples assume `import oas`. [The Python API](python.md) is the introduction."""
NAMES = [
    *("optimize", "Optimized", "Improvement", "Switch", "Optimizer"),
    *("Bits", "Choice", "Integer", "Real", "Subset", "Permutation", "Incremental", "quadratic"),
    *("simulate", "exact", "Exact", "law", "Law", "best_policy"),
    *("plan", "Stage", "Step", "load", "OasError"),
]


def methods_of(item: object) -> dict[str, object]:
    if not inspect.isclass(item):
        return {}
    public = {name: value for name, value in vars(item).items() if not name.startswith("_")}
    return {name: value for name, value in public.items() if inspect.isfunction(value)}


def parsed(item: object) -> Docstring:
    return parse(inspect.getdoc(item) or "", DocstringStyle.NUMPYDOC)


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def _table(item: object, kind: str, heading: str) -> Iterator[str]:
    text = inspect.getdoc(item) or ""
    rows = []
    for entry in parsed(item).params:
        if entry.args[0] == kind:
            # As written, since the parser takes any "by default" in the words for a default.
            [written] = re.findall(
                rf"^{re.escape(entry.arg_name)}(?: : (.*))?$", text, re.MULTILINE
            )
            rows.append(f"| `{entry.arg_name}` | {written} | {_one_line(entry.description)} |")
    if rows:
        yield "\n".join([f"| {heading} | type | meaning |", "|---|---|---|", *rows])


def _paragraphs(item: object) -> Iterator[str]:
    docstring = parsed(item)
    yield from filter(None, [docstring.short_description, docstring.long_description])
    yield from _table(item, "param", "parameter")
    yield from _table(item, "attribute", "attribute")
    if result := docstring.returns:
        yield f"**Returns** {result.type_name}. {_one_line(result.description)}"
    for error in docstring.raises:
        yield f"**Raises** {error.type_name}. {_one_line(error.description)}"
    _, _, example = (inspect.getdoc(item) or "").partition("Examples\n--------\n")
    if example:
        words, prompt, code = example.partition(">>>")
        yield f"{words}```pycon\n{prompt}{code}\n```"


def page() -> str:
    paragraphs = [_OPENING]
    for name in NAMES:
        item = getattr(oas, name)
        paragraphs += [f"## `{name}`", *_paragraphs(item)]
        for method_name, method in methods_of(item).items():
            paragraphs += [f"### `{name}.{method_name}`", *_paragraphs(method)]
    return "\n\n".join(paragraphs) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
