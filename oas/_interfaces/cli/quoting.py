"""Quote what Hydra's grammar rejects, such as `2^10` and `ln(n)`, but not its own syntax."""

import re
import shlex

_HYDRA_CALL = re.compile(
    r"(choice|range|interval|tag|sort|shuffle|glob|int|float|str|bool|json_str)\((.*)\)", re.DOTALL
)
_TOKEN = re.compile(r"""\\.|(?<![^\s,:=(\[{])('(?:\\.|[^'])*'|"(?:\\.|[^"])*")|.""", re.DOTALL)
_PLAIN = re.compile(r"(\\.|[\w/:+.$%*@?| -])*", re.ASCII)
_INNERMOST_INTERPOLATION = re.compile(r"\$\{[^{}]*\}")
_SHELL_SPECIAL = " \t\"'\\()[]{}^,;&|<>=$"


def split_line(line: str) -> list[str]:
    r"""As a POSIX shell would, but a backslash that escapes nothing stays, as in C:\data."""
    marked = re.sub(r"\\(.)", lambda m: m[0] if m[1] in _SHELL_SPECIAL else "\0" + m[1], line)
    return [word.replace("\0", "\\") for word in shlex.split(marked)]


def quote_override(argument: str) -> str:
    key, equals, value = argument.partition("=")
    if re.fullmatch(r"\+?(problem|algorithm|switch)\.args(\..*)?", key):
        # Its keys are the user's, so all are new.
        key = "++" + key.lstrip("+")
    return key + equals + _quote_each(value)


def _split(text: str) -> list[str]:
    """At the commas outside brackets and quotes."""
    pieces = [""]
    depth = 0
    for token in (match[0] for match in _TOKEN.finditer(text)):
        if token in ("(", "[", "{"):
            depth += 1
        elif token in (")", "]", "}"):
            depth -= 1
        if token == "," and depth == 0:
            pieces.append("")
        else:
            pieces[-1] += token
    return pieces


def _quote_each(text: str, separator: str | None = None) -> str:
    """`separator` stands between a name and its value, where pieces may have names."""
    quoted = []
    for piece in _split(text):
        name = re.match(rf"\s*\w+\s*{separator}", piece) if separator else None
        prefix = name[0] if name else ""
        quoted.append(prefix + _quote(piece[len(prefix) :].strip()))
    return ",".join(quoted)


def _is_plain(value: str) -> bool:
    if len(value) > 300 and value.isdecimal():  # A bit string, too long for Python's int().
        return False
    while (shorter := _INNERMOST_INTERPOLATION.sub("_", value)) != value:
        value = shorter
    return bool(_PLAIN.fullmatch(value))


def _quote(value: str) -> str:
    if _is_plain(value) or value[0] in "'\"":
        return value
    if value[0] + value[-1] in ("[]", "{}"):
        return value[0] + _quote_each(value[1:-1], ":" if value[0] == "{" else None) + value[-1]
    if call := _HYDRA_CALL.fullmatch(value):
        return f"{call[1]}({_quote_each(call[2], '=')})"
    return "'" + value.replace("'", "\\'") + "'"
