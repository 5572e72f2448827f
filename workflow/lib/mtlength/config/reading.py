"""From files and mappings to what they state. It opens no data, and solves nothing."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

from mtlength.config import keys
from mtlength.config.amounts import in_model_units
from mtlength.config.determined import check_determined, displaced
from mtlength.config.document import read_document
from mtlength.config.keys import ABSENT, by_key, with_values
from mtlength.config.layers import (
    SetAside,
    chosen_settings,
    is_spelled_out,
    merged,
    pruned,
    unchosen,
)
from mtlength.config.paths import locate
from mtlength.config.pausing import as_printed
from mtlength.config.presets import FLY, TYPED, Origin, preset_named
from mtlength.config.proportions import Rule, assumed
from mtlength.config.schema import Config
from mtlength.config.spreads import Spread, without_spreads
from mtlength.errors import InputError
from mtlength.model.parameters import plain_scalar

Source = str | os.PathLike[str] | Mapping[str, Any]

_MOST_VALUES = 1_000_000  # in a mapping, whose parts may be one object many times over
# Values that a cell may share with the fly; fewer, in a file that begins as the stock one does.
_MOST_BY_CHANCE, _MOST_IN_A_COPY = 12, 4


@dataclass(frozen=True)
class Stated:
    """A config that is yet to be completed. Until a key has an origin, it holds a placeholder."""

    settings: dict[str, Any]
    origins: dict[str, Origin]
    set_aside: SetAside
    left_over: list[str]  # keys that another file has at the fly's values, as if copied
    spreads: dict[str, Spread]

    @cached_property
    def config(self) -> Config:
        """Raises pydantic's ValidationError."""
        return Config.model_validate(self.settings).with_origins(self.origins)

    def filled(self, rules: Iterable[Rule]) -> "Stated":
        """Each rule applies only if its key has no value yet."""
        origins, values = dict(self.origins), {}
        for key, value, origin in rules:
            if key not in origins:
                origins[key], values[key] = origin, value
        return replace(self.changed(values), origins=origins) if values else self

    def changed(self, values: dict[str, Any]) -> "Stated":
        return replace(self, settings=with_values(self.settings, values))


def read_layer(path: Path) -> dict[str, Any]:
    """One file's settings, with its data files and style located."""
    # A section whose lines are all commented out changes nothing.
    layer: dict[str, Any] = {
        key: {} if value == "" and key not in ("results_dir", "seed", "preset") else value
        for key, value in read_document(path).items()
    }
    data = layer.get("data")
    for entry in data.values() if isinstance(data, dict) else ():
        for table in entry if isinstance(entry, list) else [entry]:
            for key in {"file", "file_list"}.intersection(table if isinstance(table, dict) else ()):
                table[key] = locate(table[key], path.parent)
    if isinstance(figures := layer.get("figures"), dict) and "style" in figures:
        figures["style"] = locate(figures["style"], path.parent)
    return layer


def plain(settings: Mapping[str, Any]) -> dict[str, Any]:
    """As a YAML file would give them, though they may hold arrays, NumPy's scalars or paths."""
    seen = count()

    def converted(value: Any, section: str, depth: int = 0) -> Any:
        if next(seen) > _MOST_VALUES or depth > 100:
            raise InputError(
                f"{section} holds over {_MOST_VALUES:,} values, or holds itself. Shorten it, and "
                "check any alias (*name) in it."
            )
        if isinstance(value, Mapping):
            return {plain_scalar(key): converted(x, section, depth + 1) for key, x in value.items()}
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if getattr(value, "ndim", None) == 0:
            return plain_scalar(value)
        if hasattr(value, "to_numpy"):  # pandas
            value = value.to_numpy()
        if isinstance(value, list | tuple | set | range) or hasattr(value, "ndim"):
            return [converted(each, section, depth + 1) for each in value]
        return value

    return {plain_scalar(name): converted(value, name) for name, value in settings.items()}


def _layer_from(source: Source) -> dict[str, Any]:
    if isinstance(source, Mapping):
        return plain(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"load_config takes paths and mappings, not a {type(source).__name__}. Put values "
            "under their keys, as in {'grid': {'gamma': values}}."
        )
    return read_layer(Path(source))


def _without_nulls(settings: dict[str, Any]) -> dict[str, Any]:
    """A null takes back a treatment, a sweep, an intervention, or all of a section below."""
    settings = dict(settings)
    for section in ("treatments", "perturbations", "interventions"):
        if isinstance(named := settings.get(section), dict):
            kept = {str(name): each for name, each in named.items() if each is not None}
            settings[section] = kept or None
    for section in ("data", "figures", "custom"):
        if settings.get(section, {}) is None:
            del settings[section]
    return settings


def _left_over(layers: list[dict[str, Any]]) -> Iterator[str]:
    for layer in (each for each in layers if not is_spelled_out(each)):
        most = _MOST_IN_A_COPY if "format_version" in layer else _MOST_BY_CHANCE
        yield from alike if len(alike := unchosen(layer)) > most else ()


def read(sources: Iterable[Source]) -> Stated:
    """The user's settings over those of their preset, or over the fly's if they name none."""
    layers = list(map(_layer_from, sources))
    chosen, set_aside = chosen_settings(layers)
    name = chosen.get("preset")
    preset = preset_named(FLY if name is None else name)
    chosen, spreads = without_spreads(_without_nulls(chosen))
    chosen = pruned(in_model_units(chosen))
    typed = by_key(chosen)
    kept = preset.values | dict.fromkeys(displaced(preset.values, typed), ABSENT)
    settings = merged(in_model_units(pruned(with_values({}, kept))), chosen)
    origins = {key: TYPED if key in typed else preset.origins[key] for key in by_key(settings)}
    stated = Stated(settings, origins, set_aside, list(_left_over(layers)), spreads)
    check_determined(origins, typed, stated.config)
    stated = stated.filled(as_printed(stated.config))
    if any(key.startswith(keys.MINUS) for key in origins):
        return stated
    return stated.filled([assumed(keys.MINUS, None, "The minus end is fixed.")])
