"""Small helpers for text that people typed or will read."""

import codecs
import difflib
import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any

CONTROL = "control"  # the name of the column that treatments are compared with
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark is its prefix
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def decode(raw: bytes) -> str:
    """Decode a file saved as UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    start = raw[:4096]
    if start.count(0) > len(start) / 4:  # unmarked UTF-16 or -32 pads ASCII with zero bytes
        bits = 32 if start.count(0) > len(start) * 0.6 else 16
        order = (
            "le" if start[bits // 8 - 1 :: bits // 8].count(0) > start[::2].count(0) / 2 else "be"
        )
        return raw.decode(f"utf-{bits}-{order}", errors="replace")
    # Byte by byte, so that one pasted "µ" does not garble the rest of a UTF-8 file.
    return raw.decode("utf-8-sig", errors="surrogateescape").translate(_WINDOWS_1252)


def name_key(name: str) -> str:
    """The same for names that look the same: with µ or μ, and an accent apart or on its letter."""
    return unicodedata.normalize("NFC", name).replace("\N{GREEK SMALL LETTER MU}", "\N{MICRO SIGN}")


def spelled_as_in(names: Iterable[str], name: str) -> str:
    return next((each for each in names if name_key(each) == name_key(name)), name)


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `word` most resembles, ignoring case, if any is close."""
    by_folded = {choice.casefold(): choice for choice in choices}

    def likeness(choice: str) -> float:
        matcher = difflib.SequenceMatcher(a=choice, b=word.casefold())
        return matcher.ratio() + matcher.quick_ratio()  # the second forgives swapped letters

    matches = difflib.get_close_matches(word.casefold(), by_folded, n=3, cutoff=cutoff)
    return by_folded[max(matches, key=likeness)] if matches else None


def listed(words: Sequence[str], most: int = 100) -> str:
    """`a, b and c`, or with more than `most`, `a, b and 7 more`."""
    shown = [*words[:most], f"{len(words) - most:,} more"] if len(words) > most else list(words)
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def print_table(rows: Sequence[Sequence[Any]]) -> None:
    def cell(value: Any) -> str:
        if value is None or value != value:
            return "–"
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    cells = [list(map(cell, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def canonical(number: float) -> float:
    """Drop binary noise, so that 0.1 + 0.2 is 0.3 and -0.0 is 0."""
    return float(f"{number:.12g}") + 0.0


def spell(number: float) -> str:
    """The one spelling of a number in paths and labels: 3, 0.3, 1e-05."""
    return f"{canonical(number):.12g}"


def with_unit(number: str, unit: str) -> str:
    """After a number, the unit 1/min is written /min."""
    return f"{number} {unit.removeprefix('1')}".strip()


def rounded(number: float, digits: int, way: Callable[[float], int] = round) -> float:
    """To so many significant digits. `way` may also be math.ceil or math.floor."""
    if number == 0:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(number)) + 1 - digits)
    return canonical(way(canonical(number / step)) * step)
