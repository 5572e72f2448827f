"""Values that carry their units, put into the model's own."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mtlength.config import keys
from mtlength.config.keys import ABSENT, KEYS, value_at, with_values
from mtlength.config.values import LARGEST, as_number
from mtlength.errors import InputError
from mtlength.model.changes import CHANGEABLE, PLUS_END_OUT, not_a_parameter
from mtlength.model.declaring import Key
from mtlength.text import canonical
from mtlength.units import (
    CONCENTRATION,
    LENGTH,
    PER_LENGTH,
    PER_LENGTH_AND_TIME,
    POLYMER_PER_MICROMOLAR,
    RATE,
    SPEED,
    TIME,
    VOLUME,
    size_in,
)

_AMOUNT = re.compile(
    r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?+)\s*([^\d\s.,][^,]*|(?<=\s)1\s*/.+)"
)
# A hyphen, any of the dashes, or a true minus sign, before a number that is not zero.
_NEGATIVE = re.compile(r"[-\u2010-\u2015\u2212]\s*([0.,]*[1-9].*)")
# By a part of a rate's name, the speed of the phase that it ends.
_SPEED_BEFORE = {
    "catastrophe": "growth_speed",
    "growth_to": "growth_speed",
    "rescue": "shrink_speed",
    "shrink_to": "shrink_speed",
}
_EXAMPLES = {
    LENGTH: "a length, such as 4.6 um",
    TIME: "a time, such as 18 s or 0.3 min",
    "s": "a time, such as 0.5 s",
    SPEED: "a speed, such as 13 um/min or 150 nm/s",
    RATE: "a rate, such as 0.03 /s or 1.8 min^-1",
    PER_LENGTH_AND_TIME: "a rate for each unit of length, such as 0.005 /um/min",
    VOLUME: "a volume, such as 500 um3 or 2 pL",
    CONCENTRATION: "a concentration, such as 20 uM",
}
_WITH_UNITS = {
    **KEYS,
    **keys.OF_A_NEURITE,
    "trajectories.gamma": KEYS[keys.GAMMAS],
    "trajectories.total_tubulin": KEYS[keys.LEVELS],
}
_CHANGED = CHANGEABLE | {PLUS_END_OUT: keys.OF_A_NEURITE["neurite.plus_end_out"]}


def _is_concentration(value: Any) -> bool:
    found = isinstance(value, str) and _AMOUNT.fullmatch(value.strip())
    return bool(found and size_in(found[2], CONCENTRATION))


def _each(value: Any, convert: Callable[[Any], Any]) -> Any:
    """Of one value, a list or a range."""
    if isinstance(value, dict):
        return {key: x if key == "factors" else convert(x) for key, x in value.items()}
    return list(map(convert, value)) if isinstance(value, list) else convert(value)


class _Converter:
    def __init__(self, settings: dict[str, Any]) -> None:
        self.problems: list[str] = []
        self._settings = settings
        volume = value_at(settings, keys.CELL_VOLUME)
        self._volume = self.of(keys.CELL_VOLUME, volume, KEYS[keys.CELL_VOLUME])

    def of(self, key: str, value: Any, declared: Key) -> Any:
        return _each(value, lambda one: self._one(key, one, declared))

    def _one(self, key: str, value: Any, declared: Key) -> Any:
        """What has no unit is left for the schema to judge."""
        unit, is_tubulin = declared.unit, declared.is_tubulin
        if unit == SPEED and (negative := _NEGATIVE.fullmatch(str(value).strip())):
            self.problems.append(
                f"{key} is {value}: a speed has no sign here, since its key says whether the end "
                f"grows or shrinks. Write {negative[1]}."
            )
            return None
        if not (isinstance(value, str) and (found := _AMOUNT.fullmatch(value.strip()))):
            return value
        if not unit:
            is_share = declared.is_share or declared.at_most == 1
            return float(found[1]) / 100 if is_share and found[2] == "%" else value
        try:
            if is_tubulin and (size := size_in(found[2], CONCENTRATION)):
                size *= POLYMER_PER_MICROMOLAR * self._cubic_microns()
            elif unit == RATE and (size := size_in(found[2], PER_LENGTH)):
                raise ValueError(self._remedy_per_length(key, float(found[1]) * size))
            elif not (size := size_in(found[2], unit)):
                also = ", or a concentration such as 20 uM (about 2 mg/ml)" if is_tubulin else ""
                spread = (
                    "only measured values take errors; " if re.match(r"±|\+/?-", found[2]) else ""
                )
                raise ValueError(f"{spread}it must be {_EXAMPLES[unit]}{also}")
            if (amount := as_number(found[1]) * size) > LARGEST:
                in_vitro = " For tubulin in vitro, give cell.polymer_fraction instead"
                raise ValueError(
                    f"that is over {LARGEST:g} {unit}; check its unit"
                    + f".{in_vitro}" * (unit == VOLUME)
                )
            return canonical(amount)
        except ValueError as error:
            self.problems.append(f"{key} is {value}: {error}.")

    def _remedy_per_length(self, key: str, per_micron: float) -> str:
        name = key.rpartition(".")[2]
        speed = next((speed for part, speed in _SPEED_BEFORE.items() if part in name), None)
        if speed is None:
            return f"it must be {_EXAMPLES[RATE]}"
        remedy = f"it must be a rate in time, so multiply it by the {speed.replace('_', ' ')}"
        speed_key = ".".join([*key.split(".")[:2], speed])
        if speed_key in KEYS and per_micron >= 0:
            typed = self.of(speed_key, value_at(self._settings, speed_key), KEYS[speed_key])
            with suppress(ValueError):  # the speed is left out, or is itself refused
                size = as_number(typed)
                remedy += f". At {size:g} {SPEED}, write {per_micron * size:.4g} /min"
        if "catastrophe" in name:  # whose rate counts time paused, in which no length is gained
            remedy += (
                ". If the end pauses, multiply also by its time growing over its time growing "
                "or paused"
            )
        return remedy

    def _cubic_microns(self) -> float:
        try:
            return as_number(self._volume)
        except ValueError:
            raise ValueError("a concentration needs cell.volume, such as 500 um3") from None

    def of_changes(self, place: str, changes: Any, field: str) -> Any:
        """A sweep's `values` or a step's `value`, under the name of each parameter."""
        if not isinstance(changes, dict):
            return changes
        converted = dict(changes)
        for name, change in changes.items():
            if name == "time":
                converted[name] = self.of(f"{place}.time", change, KEYS["simulation.duration"])
            elif name in _CHANGED and isinstance(change, dict) and field in change:
                value = self.of(f"{place}.{name}", change[field], _CHANGED[name])
                converted[name] = change | {field: value}
            elif isinstance(change, dict) and field in change:
                self.problems.append(f"{place}.{name}: {not_a_parameter(name, _CHANGED)}")
        return converted


def in_its_unit(key: str, value: Any, declared: Key) -> Any:
    """One value that is no amount of tubulin."""
    convert = _Converter({})
    value = convert.of(key, value, declared)
    if convert.problems:
        raise InputError(convert.problems[0])
    return value


def in_model_units(settings: dict[str, Any]) -> dict[str, Any]:
    """A concentration as the cell's tubulin, or factors as its grid, move to keys of their own."""
    moved: dict[str, Any] = {}
    if _is_concentration(tubulin := value_at(settings, keys.TUBULIN)) and value_at(
        settings, keys.MOLARITY
    ) in (ABSENT, None):
        moved |= {keys.TUBULIN: ABSENT, keys.MOLARITY: tubulin}
    if isinstance(grid := value_at(settings, keys.LEVELS), dict) and list(grid) == ["factors"]:
        moved |= {keys.LEVELS: ABSENT, keys.FACTORS: grid["factors"]}
    settings = with_values(settings, moved)

    convert = _Converter(settings)
    values = {
        key: convert.of(key, value, declared)
        for key, declared in _WITH_UNITS.items()
        if (value := value_at(settings, key)) is not ABSENT
    }
    if "perturbations" in settings:
        sweeps = settings["perturbations"]
        values["perturbations"] = convert.of_changes("perturbations", sweeps, "values")
    if isinstance(interventions := settings.get("interventions"), dict):
        values["interventions"] = {
            name: [convert.of_changes(f"interventions.{name}", x, "value") for x in steps]
            if isinstance(steps, list)
            else convert.of_changes(f"interventions.{name}", steps, "value")
            for name, steps in interventions.items()
        }
    if convert.problems:
        raise InputError("\n".join(dict.fromkeys(convert.problems)))
    return with_values(settings, values)
