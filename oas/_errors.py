import warnings
from dataclasses import dataclass

_KEPT_AT_EACH_END = 250


class OasError(Exception):
    """A fault that you can mend. Its message is one line, and names the key or the file."""


class ImportFailed(OasError):
    """A user's module has raised an exception while it was executed."""


class OasWarning(UserWarning):
    """A likely slip, or a slow way that oas has had to take. A command prints it as one line."""


def warn(message: str) -> None:
    warnings.warn(message, OasWarning, stacklevel=2)


class BadAnswer(Exception):
    """From a user's code. The message goes on from its name: `returned None, which …`."""


def storable(text: str) -> str:
    """With escapes for what a database or a UTF-8 file refuses: a NUL, and half a character."""
    return text.replace("\0", r"\x00").encode(errors="backslashreplace").decode()


def describe(error: BaseException) -> str:
    """Any exception as one line. A long one loses its middle, as an exit status stands last."""
    text = storable(" ".join(str(error).split()))
    if isinstance(error, OasError):
        return text
    if len(text) > 2 * _KEPT_AT_EACH_END:
        # Whole words, so that a URI is still recognised when its password is taken out.
        opening, _, _ = text[:_KEPT_AT_EACH_END].rpartition(" ")
        _, _, ending = text[-_KEPT_AT_EACH_END:].partition(" ")
        text = f"{opening} … {ending}"
    return f"{type(error).__name__}: {text}"


@dataclass(frozen=True)
class Obstacle:
    """Why an engine cannot do a job."""

    key: str
    """The one to change."""
    cause: str

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}"
