"""The errors and the warning that Earthline raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager

_CAUSES = {
    "MemoryError": "the memory ran out",
    "LinAlgError": "a matrix is singular to working precision",
    "GEOSException": "two outlines coincide to within round-off",
    "OverflowError": "a number is too large to hold",
}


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


@contextmanager
def library_faults(failure: str, advice: str) -> Iterator[None]:
    """Turn a library's giving up on valid input into an UnsupportedError that says what to change."""
    try:
        yield
    except Exception as fault:
        # By name, so that no library has to be imported for its exception.
        kinds = [kind.__name__ for kind in type(fault).__mro__]
        if (cause := next((_CAUSES[kind] for kind in kinds if kind in _CAUSES), None)) is None:
            raise
        raise UnsupportedError(f"{failure}, since {cause}; {advice}") from fault
