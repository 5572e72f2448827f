"""The units that measurements may come in, and their spellings."""

import re

# Each maps a unit to its size in the model's µm and minutes.
LENGTH_UNITS = {"nm": 1e-3, "µm": 1.0, "Å": 1e-4, "mm": 1e3}
TIME_UNITS = {"ms": 1 / 60_000, "s": 1 / 60, "min": 1.0, "h": 60.0}
# The config gives the sizes of these two.
PIXEL, FRAME = "pixel", "frame"
LENGTHS, TIMES = (*LENGTH_UNITS, PIXEL), (*TIME_UNITS, FRAME)
SPEEDS = tuple(f"{length}/{time}" for length in LENGTHS for time in TIMES)

_SPELLINGS = {
    "Å": r"å|[aå]ngstr(?:o|ö|oe)ms?",
    "nm": r"nm|nanomet(?:er|re)s?",
    "µm": r"um|microns?|micromet(?:er|re)s?",
    "mm": r"mm|millimet(?:er|re)s?",
    PIXEL: r"px|pix|pixels?",
    "ms": r"ms|msecs?|milliseconds?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
    FRAME: r"frames?",
}
_ANY = "|".join(_SPELLINGS.values())
_UNIT = re.compile(
    rf"({_ANY})(?:(?:\s*/\s*|[ _]*per[ _]*|[ _.]+)({_ANY})|[ ·*._]*({_ANY})\^?(?:[-−]1|⁻¹))?\.?"
)


def parse_unit(text: str) -> str | None:
    """The standard spelling of a unit (`microns per sec` is `µm/s`), or None if it is not one."""
    # casefold turns the micro sign into mu; Â is what a wrong code page leaves before it.
    folded = text.strip().casefold().replace("â", "").replace("μ", "u").replace("a\u030a", "å")
    match = _UNIT.fullmatch(folded)
    if match is None:
        return None
    return "/".join(
        unit
        for part in match.groups()
        for unit, pattern in _SPELLINGS.items()
        if part and re.fullmatch(pattern, part)
    )


def size_of(unit: str, **given: float) -> float:
    """In µm and minutes. `given` has the size of a pixel or a frame, if the unit needs one."""
    sizes = LENGTH_UNITS | TIME_UNITS | given
    above, _, below = unit.partition("/")
    return sizes[above] / sizes[below] if below else sizes[above]


def amount_of(text: str) -> float:
    """A checked amount such as `110 nm`, in µm and minutes."""
    number, unit = text.split()
    return float(number) * size_of(unit)


def stated_unit(header: str, like: str | None = None) -> str | None:
    """The unit that a header states (`Speed (um/s)`, `length_nm`).

    `like` is a unit of the kind expected, which settles doubtful cases such as `Length(s)`.
    """
    for bracket in re.finditer(r"[(\[](?:in )?([^()\[\]]*)[)\]]", header):
        stated = parse_unit(bracket[1])
        could_be_plural = bracket[0] == "(s)" and header[: bracket.start()][-1:].isalpha()
        if stated and (like in TIMES or not could_be_plural):
            return stated
    # A unit after a number (`12 uM`, `30 min`) labels a condition.
    for boundary in re.finditer(r"^|(?<![\d ]) +|[_,./]|(?<=[a-z])(?=[A-Z])", header):
        stated = parse_unit(header[boundary.end() :])
        if stated and not re.search(r"\d_$", header[: boundary.end()]):
            return stated if like is None or same_dimension(stated, like) else None
    return None


def same_dimension(first: str, second: str) -> bool:
    def dimension(unit: str) -> list[bool]:
        return [part in LENGTHS for part in unit.split("/")]

    return dimension(first) == dimension(second)
