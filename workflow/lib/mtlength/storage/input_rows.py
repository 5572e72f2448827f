"""The values that a study uses, as rows that say where each came from."""

from collections.abc import Iterator
from typing import Any

from mtlength.config import keys
from mtlength.config.experiments import all_steps_of
from mtlength.config.neurite import neurite_of
from mtlength.config.schema import Config
from mtlength.config.treatments import typed_lines
from mtlength.model.changes import CHANGEABLE, steps_in_words
from mtlength.model.shape import spelled_points
from mtlength.storage.catalogue import Rows
from mtlength.text import listed, rounded, spell

_MOST_SHOWN = 12


def _numbers(values: tuple[float, ...]) -> str:
    if len(values) > _MOST_SHOWN:
        return f"{len(values)} values from {values[0]:g} to {values[-1]:g}"
    return ", ".join(f"{each:g}" for each in values)


def _in_words(key: str, value: Any) -> str:
    if value is None:
        return "fixed" if key == keys.MINUS else "none"
    if keys.KEYS[key].parse:
        return str(spelled_points(value))
    if isinstance(value, tuple):
        return _numbers(value)
    return value if isinstance(value, str) else spell(rounded(value, 6))


def _typed(key: str, text: str, unit: str = "", note: str = "", value: float | None = None) -> Rows:
    row = {"source": "typed", "citation": "", "note": note, "key": key, "value": value}
    return row | {"text": text, "unit": unit}


def _of_the_changes(config: Config) -> Iterator[Rows]:
    for name, sweep in (config.perturbations or {}).items():
        unit = CHANGEABLE[name].unit if sweep.values else "× calibrated value"
        yield _typed(f"perturbations.{name}", _numbers(sweep.values or sweep.factors or ()), unit)
    for name, steps in all_steps_of(config).items():
        texts = [f"at {time:g} min, {listed(x)}" for time, x in steps_in_words(steps).items()]
        yield from (_typed(f"interventions.{name}", text) for text in texts or ["no change"])


def _of_the_neurite(config: Config) -> Iterator[Rows]:
    used, typed = neurite_of(config), config.model_dump(include={"neurite"})
    film, _ = used.pop("film"), used.pop("holds_tubulin")
    for name, value in (used | {f"film.{x}": film[x] for x in film if film[x] is not None}).items():
        key = f"neurite.{name}"
        unit = keys.OF_A_NEURITE[key].unit if key in keys.OF_A_NEURITE and value != () else ""
        if isinstance(value, float):
            row = _typed(key, spell(rounded(value, 6)), unit, value=value)
        elif isinstance(value, tuple):
            row = _typed(key, _numbers(value) or "anywhere", unit)
        else:
            row = _typed(key, str(value).lower())
        yield row | ({"source": "assumed"} if keys.value_at(typed, key) is keys.ABSENT else {})


def input_rows(config: Config) -> Iterator[Rows]:
    for key, value in config.by_key().items():
        if origin := config.origins.get(key):
            spread = config.spreads.get(key)
            note = spread.in_words(value, keys.KEYS[key].unit) if spread else origin.note
            yield {
                "source": origin.source,
                "citation": origin.citation,
                "note": note,
                "key": key,
                "value": value if isinstance(value, int | float) else None,
                "text": _in_words(key, value),
                "unit": "" if value is None else keys.KEYS[key].unit,
            }
    for place, key, line in typed_lines(config):
        value = None if key == keys.MINUS else line.number
        unit = "× control" if line.is_factor else keys.KEYS[key].unit
        note = line.spread.in_words(line.number, unit) if line.spread else ""
        yield _typed(place, _in_words(key, value), unit, note, value)
    yield from _of_the_changes(config)
    if config.neurite:
        yield from _of_the_neurite(config)
