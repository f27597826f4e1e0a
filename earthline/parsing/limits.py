"""How much input is taken. Each limit is far above real use, and is checked before memory is spent."""

from ..errors import InputError

MEGABYTE = 2**20

TEXT_BYTES = 4 * MEGABYTE
SCRIPT_BYTES = 32 * MEGABYTE
RESULT_BYTES = 1024 * MEGABYTE
CONDUCTORS = 500
BUNDLE_COUNT = 64
STRANDS = 1000
FREQUENCIES = 100_000
MATRIX_ENTRIES = 5_000_000
PROFILE_POINTS = 50_000
POLYGON_POINTS = 5000
TABLE_ROWS = 10_000
COLUMNS = 500
LAYERS = 200
BODIES = 200
SECTION_CELLS = 2000
NAME_LENGTH = 200
REDIRECT_DEPTH = 32
REDIRECTS = 10_000
SCRIPT_EDITS = 1_000_000


def check_count(field: str, count: int, limit: int, what: str) -> None:
    """Raise InputError if there are too many of something."""
    if count > limit:
        raise InputError(f"{field}: {count:,} {what} are too many; the limit is {limit:,}")
