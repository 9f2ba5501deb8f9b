"""Keeping passwords out of all that is printed or written."""

import re

# A password may hold anything, so a login reaches to the last @. A third slash begins a path.
_LOGIN = re.compile(r"://(?!/).*@", re.DOTALL)
_SECRET_PARAMETER = re.compile(
    r"(?<=[?&])\w*(password|passwd|pwd|secret|token|odbc_connect)=[^&]*&?", re.IGNORECASE
)


def without_login(value: str) -> str:
    """A URI without its login, or the same for an override that may hold one."""
    if "://" not in value:
        return value
    bare, found = _SECRET_PARAMETER.subn("", value)
    return _LOGIN.sub("://", bare.rstrip("?&") if found else bare)


def without_logins(message: str) -> str:
    """A sentence without the logins of its URIs, each of which ends at a space."""
    return re.sub(r"\w+://\S+", lambda uri: without_login(uri[0]), message)


def login_of(uri: str) -> str:
    """`user:password`, or nothing."""
    login = _LOGIN.search(_SECRET_PARAMETER.sub("", uri))
    return login[0][3:-1] if login else ""


def without_logins_in(value: object) -> object:
    """Nested lists and mappings, without the logins in their texts."""
    if isinstance(value, dict):
        return {key: without_logins_in(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [without_logins_in(inner) for inner in value]
    return without_login(value) if isinstance(value, str) else value
