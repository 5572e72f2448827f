"""Changing a calibrated model's parameters: for a whole run, or from some time in it."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from mtlength.errors import InputError, ParameterError
from mtlength.model.declaring import require_number
from mtlength.model.parameters import NEED_REMOVAL, PAPER_MODEL, PARAMETERS, TRANSITIONS, End, Model
from mtlength.model.pauses import Transitions
from mtlength.text import canonical, nearest, with_unit

# Each model with the time from which it holds. The first is from time 0.
Timeline = list[tuple[float, Model]]

_EXAMPLE = "{time: 120, nucleation_rate: {factor: 10}}"
# All that can be changed, by name. One such as `rescue_rate` is that of each dynamic end.
CHANGEABLE = {name: key for name, key in PARAMETERS.items() if not (key.choices or key.parse)}
CHANGEABLE |= TRANSITIONS
CHANGEABLE |= {name: CHANGEABLE[f"{name}_plus"] for name in End._fields + Transitions._fields}
PLUS_END_OUT = "plus_end_out"  # which an intervention may change too, though only a neurite has it
_MAY_BE_ZERO = ("treadmilling", *TRANSITIONS, *Transitions._fields)
# At an end that pauses, a step sets these, so that it means the same whatever came before it.
_PARTS = {
    "catastrophe_rate": ("growth_to_shrink", "pause_to_shrink"),
    "rescue_rate": ("shrink_to_growth", "shrink_to_pause"),
}


def parameters_named(name: str, model: Model) -> list[str]:
    """The parameter itself, or for a name such as `rescue_rate` that of each end that has it."""
    if name not in End._fields + Transitions._fields:
        return [name]
    names = [f"{name}_{side}" for side in model.sides]
    return [each for each in names if model.value_of(each) is not None] or names[:1]


def changed(model: Model, values: Mapping[str, Any], factors: Mapping[str, float]) -> Model:
    """With these parameters or settings replaced, and those parameters multiplied."""
    return model.replace(**_new_values(model, values, factors))


def _new_values(
    model: Model, values: Mapping[str, Any], factors: Mapping[str, float]
) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for name, value in values.items():
        changes |= dict.fromkeys(parameters_named(name, model), value)
    for name, factor in factors.items():
        for each in parameters_named(name, model):
            changes[each] = model.value_of(each) and model.value_of(each) * factor
    for name in changes.keys() & CHANGEABLE:
        if CHANGEABLE[name].whole:
            changes[name] = round(changes[name])
    return changes


def amount_of(name: str, value: float) -> str:
    return with_unit(f"{value:g}", "" if name == PLUS_END_OUT else CHANGEABLE[name].unit)


def change_in_words(name: str, value: float = math.nan, factor: float = math.nan) -> str:
    """Such as `rescue_rate × 2`, or with no factor `shrink_speed = 5 µm/min`."""
    return f"{name} = {amount_of(name, value)}" if math.isnan(factor) else f"{name} × {factor:g}"


def steps_in_words(steps: Iterable[Mapping[str, Any]]) -> dict[float, list[str]]:
    """An intervention's changes, in order of time."""
    by_time: dict[float, list[str]] = {}
    for step in sorted(steps, key=lambda step: step["time"]):
        changes = (change_in_words(name, **step[name]) for name in step if name != "time")
        by_time.setdefault(step["time"], []).extend(changes)
    return by_time


def not_a_parameter(name: str, names: Collection[str]) -> str:
    guess = nearest(str(name), names)
    remedy = f"Did you mean {guess}?" if guess else f"Choose from {', '.join(names)}."
    if str(name).startswith(("paused_fraction", "pause_duration")):
        remedy = f"It follows from six that are: {', '.join(Transitions._fields)}."
    if name == PLUS_END_OUT:
        remedy = "It can be changed only by an intervention, in a config that has a `neurite`."
    return f"{name} is not a parameter of this model. {remedy}"


def check_change(model: Model, name: str, value: Any, factor: Any) -> None:
    """Refuse a user's change to one parameter if it would not do what it says."""
    names = [each for each in CHANGEABLE if len(model.ends) == 2 or not each.endswith("_minus")]
    if name not in names:
        raise InputError(not_a_parameter(name, names))
    if factor is None:
        require_number(f"The value of {name}", value, zero=True, infinite=True)
        if CHANGEABLE[name].whole and value % 1 != 0:
            raise InputError(f"{name} would be {value:g}; give whole numbers.")
        return
    require_number(f"The factor on {name}", factor, zero=True)
    now = [model.value_of(each) for each in parameters_named(name, model)]
    is_off = not now[0] if name in PAPER_MODEL else name in _MAY_BE_ZERO and set(now) == {0}
    if is_off and factor != 1:
        needs_removal = name in NEED_REMOVAL and not model.number_varies
        also = " Set $at_zero_length to remove too." if needs_removal else ""
        raise ParameterError(
            f"{name} is off in this cell, so a factor does nothing. Give a value.{also}"
        )


def check_floor(model: Model, names: Iterable[str]) -> None:
    """Refuse a catastrophe rate, among these parameters, that was lowered to no effect."""
    for name in names:
        if not name.startswith(("catastrophe_rate", "growth_to_shrink", "pause_to_shrink")):
            continue
        base = f"catastrophe_rate_{name.rpartition('_')[2]}"
        if (rate := model.value_of(base)) < (floor := model.min_catastrophe_rate):
            raise InputError(
                f"That lowers {base} to {rate:.3g} /min, where the floor would override it. "
                f"Keep it at {floor:g} or above, or lower cell.min_catastrophe_rate."
            )


def timeline_of(model: Model, intervention: Iterable[Any]) -> Timeline:
    """From steps as a config has them. A factor is on `model`, not on the step before."""
    by_time: dict[float, dict[str, Any]] = {0.0: {}}
    for step in intervention:
        time, changes = _read_step(model, step)
        for name, value in changes:
            if name in by_time.setdefault(time, {}):
                raise InputError(f"{name} is changed twice at {time:g} min. Keep one.")
            by_time[time][name] = value
    timeline = []
    for time in sorted(by_time):
        model = model.replace(**by_time[time])
        check_floor(model, by_time[time])
        timeline.append((time, model))
    return timeline


def of_the_cell(steps: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Without what only a neurite heeds."""
    return [
        {name: step[name] for name in step if name != PLUS_END_OUT}
        for step in steps
        if step.keys() != {"time", PLUS_END_OUT}
    ]


def polarity_changes(
    share: float, steps: Iterable[Mapping[str, Any]], duration: float
) -> dict[float, float]:
    """The values of `plus_end_out`, by the times from which they hold. A factor is on `share`."""
    shares: dict[float, float] = {}
    for step in (step for step in steps if PLUS_END_OUT in step):
        time, change = _time_of(step["time"], duration), _change_of(PLUS_END_OUT, step)
        if time in shares:
            raise InputError(f"{PLUS_END_OUT} is changed twice at {time:g} min. Keep one.")
        if not share and change.get("factor", 1) != 1:
            raise InputError(f"{PLUS_END_OUT} is 0, so a factor does nothing. Give a value.")
        shares[time] = canonical(change.get("value", share) * change.get("factor", 1))
        if shares[time] > 1:
            raise InputError(f"{PLUS_END_OUT} would be {shares[time]:g}; keep it from 0 to 1.")
    return shares


def _mapping(given: Any, example: str) -> dict[str, Any]:
    """Of a dictionary or a section of a Config, without the keys that are unset."""
    try:
        return {key: value for key, value in dict(given).items() if value is not None}
    except (TypeError, ValueError):
        raise InputError(f"{given!r} should be a mapping, such as {example}.") from None


def _time_of(time: Any, duration: float) -> float:
    require_number("time", time, zero=True)
    if time >= duration:
        raise InputError(
            f"time is {time:g} min; it must be less than the duration, {duration:g} min."
        )
    return float(time)


def _change_of(name: str, step: Mapping[str, Any]) -> dict[str, Any]:
    change = _mapping(step[name], f"{name}: {{value: …}}")
    if list(change) not in (["value"], ["factor"]):
        raise InputError(f"Give {name} either a value or a factor, as in {_EXAMPLE}.")
    return change


def _read_step(model: Model, step: Any) -> tuple[float, list[tuple[str, Any]]]:
    named = _mapping(step, _EXAMPLE)
    time = named.pop("time", None)
    if time is None or not named:
        raise InputError(f"Each step needs a time and a parameter, as in {_EXAMPLE}.")
    time = _time_of(time, model.protocol.duration)
    changes: list[tuple[str, Any]] = []
    for name in named:
        change = _change_of(name, named)
        if name == "microtubules":
            raise InputError("microtubules cannot change during a run. Change nucleation_rate.")
        check_change(model, name, change.get("value"), change.get("factor"))
        values, factors = (
            {name: change[key]} if key in change else {} for key in ("value", "factor")
        )
        for each, value in _new_values(model, values, factors).items():
            rate, _, side = each.rpartition("_")
            if rate in _PARTS and getattr(model, f"pauses_{side}"):
                rates = model.replace(**{each: value}).transitions(side)
                changes += [(f"{part}_{side}", getattr(rates, part)) for part in _PARTS[rate]]
            else:
                changes.append((each, value))
    return time, changes
