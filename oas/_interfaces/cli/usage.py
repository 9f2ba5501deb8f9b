"""A command's help, with the options that its config groups have."""

import re
import textwrap

from oas._experiments.config.shipped import options, shipped

_WIDTH = 92
_INDENT = " " * 12
_GROUP = re.compile(r"\{(\w+)\}")


def with_options(usage: str | None, root: str) -> str:
    """Each `{group}` becomes a list, which begins with the default in this root config."""
    lines = []
    for line in (usage or "").splitlines():
        if _GROUP.search(line):
            line = _GROUP.sub(lambda match: _listed(match[1], root), line)
            line = textwrap.fill(line, _WIDTH, subsequent_indent=_INDENT)
        lines.append(line)
    return "\n".join(lines)


def _listed(group: str, root: str) -> str:
    defaults = shipped(root)["defaults"]
    names = sorted(options(group), key=lambda name: {group: name} not in defaults)
    return ", ".join(names)
