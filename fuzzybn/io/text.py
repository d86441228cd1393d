"""Decoding users' text files, and making their text safe to show."""

import codecs
import re
import warnings

from fuzzybn.errors import FuzzyWarning, InputError
from fuzzybn.io.files import PathLike, read_bytes

_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_OTHER_PAGES = ["gb18030", "cp950", "cp932", "cp949", "cp1251", "cp1253", "cp1255", "cp1256"]
_ACCENTED = "àáâãäåæçèéêëìíîïñòóôõöøùúûüœ"
_WESTERN = frozenset(_ACCENTED + _ACCENTED.upper() + "ß\xa0¡¿«»‘’“”„–—…•°ºª±×µ§€£©®™²")
_EVERYDAY_GB = re.compile(rb"(?:[\x00-\x7f]|[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])*")
_SPACED_WORDS = re.compile(rb"[\x80-\xff] [\x80-\xff]")
_SAMPLE = 2**16
_CONTROLS = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def read_text(path: PathLike, limit: int, encoding: str | None = None) -> str:
    """Read a text file in whichever encoding it was saved.

    Parameters
    ----------
    path : path-like
        The file, which may be gzipped.
    limit : int
        The most bytes to accept, once unpacked.
    encoding : str, optional
        Used where the file has no byte-order mark. By default: UTF-8, UTF-16, or Windows-1252 if
        that gives ordinary Western text. Any other code page is a guess, made with a warning.

    Returns
    -------
    str
        The text without its byte-order mark. Line ends are as in the file.
    """
    return decode(read_bytes(path, limit), str(path), encoding)


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Decode `data` as `read_text` does; `source` names it in messages."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_encoding(data, source)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {chosen!r}; try utf-8, cp1252 or gbk") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(chosen, "replace").count("\n") + 1
        raise InputError(
            f"{source}, line {line}: the text is not valid {chosen}; save the file as UTF-8, or "
            "name its encoding"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"{source}, line {line}: a zero byte, so this is not a text file")
    return text


def printable(text: str) -> str:
    r"""Spell out control characters, which could steer a terminal. Tabs and line feeds stay.

    Examples
    --------
    >>> print(printable("red\x1b[31m"))
    red\x1b[31m
    """
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text.replace("\r\n", "\n"))


def _unmarked_encoding(data: bytes, source: str) -> str:
    sample = data[:_SAMPLE].rstrip(b"\x00")
    if b"\x00" in sample:  # in UTF-16, every other byte of plain letters and digits is zero
        even, odd = sample[0::2].count(0), sample[1::2].count(0)
        if max(even, odd) <= max(8 * min(even, odd), len(sample) / 10):
            return "latin-1"  # which decodes anything, so that the caller finds the zero
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data, source)
    return "utf-8"


def _code_page(data: bytes, source: str) -> str:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    high = sum(map(len, runs))
    as_utf8 = sample.decode("utf-8", "replace")
    if 3 * as_utf8.count("\ufffd") <= len(re.findall("[^\x00-\x7f]", as_utf8)):
        return "utf-8"  # with a stray byte, whose line the caller reports
    # Accents come singly or in pairs; other scripts fill whole words with high bytes.
    if 2 * sum(len(run) for run in runs if len(run) > 2) > high:
        page = _other_script(sample, source)
    else:
        page = min(_WESTERN_PAGES, key=lambda name: _oddities(sample, name))
        if page == "cp1252" and not _oddities(sample, page):
            return page
    warnings.warn(
        f"{source} is not UTF-8 and was read as {page}; if its letters look wrong, save it as "
        "UTF-8 or name its encoding",
        FuzzyWarning,
        stacklevel=2,
    )
    return page


def _oddities(sample: bytes, page: str) -> int:
    """Count what Western text would not hold: rare signs, and capitals or marks inside words."""
    text = sample.decode(page, "replace")
    rare = sum(not char.isascii() and char not in _WESTERN for char in text)
    return rare + len(re.findall("[a-z][À-ÖØ-ÞŒ]|[a-z][„“”‘…•¡¿£§][a-z]", text))


def _other_script(sample: bytes, source: str) -> str:
    from charset_normalizer import from_bytes

    whole_lines = sample.rpartition(b"\n")[0] if len(sample) == _SAMPLE else sample
    # The detector needs long samples. Korean uses the same bytes as Chinese, but has spaces.
    if _EVERYDAY_GB.fullmatch(whole_lines) and not _SPACED_WORDS.search(whole_lines):
        return "gb18030"
    # Most East Asian text also decodes as half-width katakana, which hardly anyone writes.
    matches = from_bytes(whole_lines, cp_isolation=_OTHER_PAGES)
    best = next((match for match in matches if not re.search("[｡-ﾟ]{3}", str(match))), None)
    if best is None:
        raise InputError(
            f"{source}: cannot tell the file's encoding; save it as UTF-8, or name its encoding"
        )
    return best.encoding
