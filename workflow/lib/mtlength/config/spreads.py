"""Errors as papers print them: `11.5 ± 1.3 um/min`, or `13.1 ± 8.4 (n = 33)`."""

import math
import re
from typing import Any, NamedTuple

from mtlength.config.keys import ABSENT, KEYS, value_at, with_values
from mtlength.errors import InputError
from mtlength.model.declaring import Key
from mtlength.text import rounded, with_unit
from mtlength.units import RATE, size_in

_SIGN = re.compile(r"±|\+/?[-\u2013\u2212]")
_COUNTED = "cells|comets|events|microtubules|MTs|tracks"
_COUNT = re.compile(rf"[,;]?\s*\(?\s*\b[nN]\s*=\s*(\d+(?:,\d\d\d)*)\s*(?:{_COUNTED})?\s*\)?")
_KIND = re.compile(
    r"(?i)[,;]?\s*\(?\s*(?:mean\s*±\s*)?\bs\.?(?:(e)\.?(?:m\.?)?|d\.?)(?![a-z])\s*\)?"
)
_QUANTITY = re.compile(r"\(?\s*([-\u2212]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?+)\s*\)?\s*(.*)")
_LIKELY_AN_SD = 0.3  # of the value
_LIKELY_AN_SE = 0.08  # speeds and lengths vary by more than this between microtubules
_BARE_COUNT = re.compile(r"\d.*\(\s*([nN]\s*=\s*)?\d+\s*\)$")
_FORMS = (
    "write it as 11.5 ± 1.3 um/min or 11.5 ± 1.3 (SE, n = 33) for a standard error, or as "
    "13.1 ± 8.4 (SD, n = 33) for an SD"
)


class Spread(NamedTuple):
    relative: float  # the standard error, over the value
    as_typed: str  # with the value
    sample_size: int = 0  # if the error was an SD
    may_be_se: bool = False  # though its n made it count as an SD

    def in_words(self, value: float, unit: str) -> str:
        error = with_unit(f"{rounded(self.relative * value, 3):g}", unit)
        source = f", from an SD of {self.sample_size:,} values" if self.sample_size else ""
        return f"Its standard error is {error}{source}."


def _relative(value: float, unit: str, error: float, error_unit: str, declared: Key) -> float:
    if declared.is_share and unit != error_unit:
        raise ValueError("give the share and its error both as percentages, or neither")
    if error_unit == "%" and not declared.is_share:
        return error / 100
    if error_unit != unit:
        sizes = [size_in(each, declared.unit) for each in (error_unit, unit)]
        if not (sizes[0] and sizes[1]):
            raise ValueError(_FORMS)
        error *= sizes[0] / sizes[1]
    if error and not value:
        raise ValueError("errors are in proportion to the value, so 0 can have none. Leave it out")
    return error and error / abs(value)


def _parsed(text: str, declared: Key) -> tuple[str, Spread]:
    count, kind = _COUNT.search(text), _KIND.search(text)
    parts = _SIGN.split(_KIND.sub("", _COUNT.sub("", text)))
    found = [_QUANTITY.fullmatch(part.strip()) for part in parts]
    if not (len(found) == 2 and found[0] and found[1]) or re.search(
        r"[,(]\s*\d", " ".join(parts)[1:]
    ):
        raise ValueError(f"{_FORMS}, with decimal points")
    (value, unit), (error, error_unit) = found[0].groups(), found[1].groups()
    number, size = (float(each.replace("\u2212", "-")) for each in (value, error))
    if not 0 <= size < math.inf:
        raise ValueError("an error must be a number from 0")
    if error_unit.startswith("%") and not unit:  # as in 30 ± 5 % um/min
        unit, error_unit = error_unit[1:].strip(), "%"
    # A unit at the end is that of both. So is a %, for a share that can be a percentage.
    is_shared = error_unit != "%" or (declared.is_share and number >= 1)
    unit = unit or error_unit * is_shared
    relative = _relative(number, unit, size, error_unit or unit, declared)

    is_sd = not kind[1] if kind else bool(count)
    values = int(count[1].replace(",", "")) if count else 0
    if is_sd and values < 2:
        raise ValueError("an SD needs the number of values, 2 or more, as in (n = 33)")
    # The standard error of a frequency is itself over the root of its number of events.
    is_counted = declared.unit == RATE and 0.7 < relative * math.sqrt(values) < 1.4
    may_be_se = is_sd and not kind and (relative < _LIKELY_AN_SE or is_counted)
    if is_sd:
        relative /= math.sqrt(values)
    elif not kind and relative > _LIKELY_AN_SD * (1 + 1e-9):
        raise ValueError(
            f"that error is {100 * relative:.0f} % of the value. Is it an SD? If so, add the "
            "number of values, as in (n = 33). If it really is a standard error, add (SE)"
        )
    if relative > 1:
        raise ValueError("that standard error is larger than the value, which leaves it unknown")
    return f"{value} {unit}".strip(), Spread(relative, text, values * is_sd, may_be_se)


def split(key: str, value: Any, declared: Key) -> tuple[Any, Spread | None]:
    """The value without its error, and that error if it has one."""
    if not (isinstance(value, str) and _SIGN.search(value)):
        if _BARE_COUNT.search(str(value)):
            raise InputError(
                f"{key} is {value}: a count needs an error beside it, or leave it out. A frequency "
                "from n events has the standard error frequency/√n, as in 0.021 ± 0.0021 /s."
            )
        return value, None
    try:
        return _parsed(value.strip(), declared)
    except ValueError as error:
        raise InputError(f"{key} is {value}: {error}.") from None


def without_spreads(settings: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Spread]]:
    """The settings with bare values under `measured`, and the errors of those by key."""
    values, spreads, problems = {}, {}, []
    for key, declared in KEYS.items():
        if key.startswith("measured.") and (given := value_at(settings, key)) is not ABSENT:
            try:
                value, spread = split(key, given, declared)
            except InputError as error:
                problems.append(str(error))
                continue
            if spread:
                values[key], spreads[key] = value, spread
    if problems:
        raise InputError("\n".join(problems))
    return with_values(settings, values), spreads
