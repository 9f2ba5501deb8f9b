class OasError(Exception):
    """A fault that the user can mend. The message is one line and names the key or file."""


class BadAnswer(Exception):
    """From a user's code. The message goes on from its name: `returned None, which …`."""


def describe(error: BaseException) -> str:
    """Any exception as one line."""
    text = " ".join(str(error).split())
    return text if isinstance(error, OasError) else f"{type(error).__name__}: {text}"
