"""The units that measurements may come in, and their spellings."""

import re

# Each maps a unit to its size in the model's µm and minutes.
LENGTH_UNITS = {"nm": 1e-3, "µm": 1.0}
TIME_UNITS = {"s": 1 / 60, "min": 1.0, "h": 60.0}
SPEED_UNITS = {"µm/s": 60.0, "nm/s": 0.06, "µm/min": 1.0, "nm/min": 1e-3}

# Units that a config may not name are here too, to catch a header that states one.
_SPELLINGS = {
    "nm": r"nm|nanomet(?:er|re)s?",
    "µm": r"um|microns?|micromet(?:er|re)s?",
    "mm": r"mm|millimet(?:er|re)s?",
    "pixel": r"px|pix|pixels?",
    "ms": r"ms|msecs?|milliseconds?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
    "frame": r"frames?",
}
_ANY = "|".join(_SPELLINGS.values())
_UNIT = re.compile(
    rf"(?<![^\W\d_])(?P<first>{_ANY})"
    rf"(?:(?:\s*/\s*|[\s_]*per[\s_]*|[_.]+)(?P<per>{_ANY})(?![-−^⁻])"
    rf"|[\s·*._]*(?P<inverse>{_ANY})\^?(?:[-−]1|⁻¹))?(?![^\W\d_])"
)


def parse_unit(text: str) -> str | None:
    """The standard spelling of a unit (`microns per sec` is `µm/s`), or None if it is not one."""
    match = _UNIT.fullmatch(_fold(text))
    return _standard(match) if match else None


def units_mentioned(text: str) -> list[str]:
    """The units in a header such as `Speed (um/s)` or `length_nm`."""
    # uM and nM are concentrations, and a unit after a number (`30 min`) labels a condition.
    text = _fold(re.sub(r"(?<![^\W\d_])[uµμnm]M\b", "", text))
    return [
        _standard(match)
        for match in _UNIT.finditer(text)
        if not re.search(r"\d ?$|['’]$|[^\W\d_]\($", text[: match.start()])
        or text[: match.start()].endswith("(")
    ]


def _fold(text: str) -> str:
    return text.strip().casefold().replace("μ", "u")  # casefold turns the micro sign into mu


def _standard(match: re.Match[str]) -> str:
    return "/".join(
        unit
        for part in match.groups()
        for unit, pattern in _SPELLINGS.items()
        if part and re.fullmatch(pattern, part)
    )
