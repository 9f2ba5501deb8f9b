"""YAML files as people save them: configs and studies alike."""

import re
from pathlib import Path
from typing import Any

import yaml

from oas._errors import OasError
from oas._input.encoding import encoding_of

Tree = dict[str, Any]
"""Nested plain values from YAML or Hydra, which no schema has checked yet."""

_TAG = "tag:yaml.org,2002:"
_UNREADABLE = "\ufffd"


class _Loader(yaml.SafeLoader):
    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        """YAML 1.1 reads 0100 as 64 and 1:30 as 90. They stay text, as on the command line."""
        if kind is yaml.ScalarNode and implicit[0]:
            if re.fullmatch(r"[-+]?(0[\d_]+|\d{301,}|\d[\d_]*:[\d:._]+)|\d{4}-\d\d?-\d.*", value):
                return _TAG + "str"
            if re.fullmatch(r"[-+]?\d[\d_]*(\.[\d_]*)?[eE][-+]?\d+", value):
                return _TAG + "float"
        return super().resolve(kind, value, implicit)

    def compose_mapping_node(self, anchor: Any) -> Any:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"the key {key.value} stands twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return node


def read_text(path: Path) -> str:
    content = path.read_bytes()
    # DOS ends files with Ctrl-Z.
    return content.decode(encoding_of(content[:4]), errors="replace").rstrip("\x1a")


def read_mapping(path: Path) -> Tree:
    """An empty file is an empty mapping."""
    try:
        documents = [d for d in yaml.load_all(read_text(path), _Loader) if d is not None]
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise OasError(f"{path}{line}: is not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise OasError(f"{path}: is not valid YAML: {str(error).splitlines()[0]}") from None
    if len(documents) > 1 or not all(isinstance(document, dict) for document in documents):
        raise OasError(f"{path}: must hold one mapping, with lines such as `key: value`")
    if _UNREADABLE in str(documents):
        raise OasError(f"{path}: is neither UTF-8 nor UTF-16; save it as UTF-8")
    return documents[0] if documents else {}
