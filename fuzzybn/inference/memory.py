"""The limit on a query's tables."""

from numbers import Real

from fuzzybn.errors import InputError, LimitError

DEFAULT_MEMORY_LIMIT = 3 * 2**30
BYTES_PER_ENTRY = 8


def checked_limit(limit: float) -> float:
    """Return a limit in bytes, refusing anything but a positive number."""
    if isinstance(limit, bool) or not isinstance(limit, Real) or not limit > 0:
        raise InputError(f"memory_limit must be a positive number of bytes: got {limit!r}")
    return float(limit)


def require(entries: int, limit: float) -> None:
    """Refuse to go on if tables with this many entries would pass `limit` bytes."""
    if entries * BYTES_PER_ENTRY > limit:
        raise LimitError(
            f"this query needs {_in_units(entries * BYTES_PER_ENTRY)} for its tables, above the "
            f"memory limit of {_in_units(limit)}; raise the limit, or ask about fewer variables "
            "at once"
        )


def _in_units(size: float) -> str:
    if size >= 2**60:
        return "more than a billion GiB"
    power = min(max(int(size).bit_length() - 1, 0) // 10, 3)
    return f"{size / 1024**power:,.4g} {('bytes', 'KiB', 'MiB', 'GiB')[power]}"
