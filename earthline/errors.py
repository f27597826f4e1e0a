"""The errors and the warning that Earthline raises on purpose."""


class EarthlineError(Exception):
    """Something the user can put right. The message names the cause."""


class InputError(EarthlineError, ValueError):
    """A file, a value or an argument is wrong."""


class UnsupportedError(EarthlineError):
    """The input is sound, but this method, or this machine, cannot take it."""


class EarthlineWarning(UserWarning):
    """A result was computed, but deserves less trust than was asked for."""
