"""The regular expressions of `BatchEdit`, matched by RE2, whose time is linear in the text's length."""

from __future__ import annotations

import re
from collections.abc import Callable

_LONGEST = 1000
_MEMORY = 2**18
# Back-references, POSIX classes and the like: RE2 lacks them, or reads them otherwise than OpenDSS.
_FOREIGN = re.compile(r"\\[^\WdDwWsSbBA_]|\[:|\{,")


def matcher(pattern: str) -> tuple[Callable[[str], object], int]:
    """A test of whether a name holds the pattern in any letter case, and its steps for each character."""
    import re2

    if not 0 < len(pattern) <= _LONGEST:
        raise ValueError(f"it must have from 1 to {_LONGEST} characters")
    if foreign := _FOREIGN.search(pattern.replace("\\\\", "")):
        raise ValueError(f"{foreign[0]} is not supported")
    options = re2.Options()
    options.case_sensitive, options.log_errors, options.never_capture = False, False, True
    options.max_mem = _MEMORY
    try:
        compiled = re2.compile(pattern, options)
    except re2.error as fault:
        reason = fault.args[0]
        raise ValueError(reason.decode(errors="replace") if isinstance(reason, bytes) else reason) from None
    return compiled.search, compiled.programsize
