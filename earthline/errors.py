"""The errors and the warning that Earthline raises on purpose."""


class EarthlineError(Exception):
    """Something the user can put right. The message names the cause."""


class InputError(EarthlineError, ValueError):
    """A file, a value or an argument is wrong."""


class UnsupportedError(EarthlineError):
    """The input is sound, but this method, or this machine, cannot take it."""


class EarthlineWarning(UserWarning):
    """A result was computed, but deserves less trust than was asked for."""


def unexpected(fault: BaseException) -> str:
    """One line on any other exception, which must not be taken for a complaint about the input."""
    return (
        "this is a fault in the program (Earthline or a plugin), not in your input: "
        f"unexpected {type(fault).__name__}: {' '.join(str(fault).split())}"
    )
