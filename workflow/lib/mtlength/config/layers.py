"""Merging a config's layers into the settings that its user chose.

The stock config.yaml spells out every default, and so does the config that a result records. A
value there that was only filled in shows no one's choice, so it is set aside: otherwise the fly's
values would override a preset's. In any other layer, all that is written counts.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mtlength.config.keys import ABSENT, ALTERNATIVES, KEYS, MINUS, by_key, value_at, with_values
from mtlength.config.presets import NONE, default_of
from mtlength.config.values import as_list
from mtlength.text import canonical

_NAMES = re.compile(r"\.fit\.control|\.data\..*\.(name|column|sheet|where\..*)")
# A recorded config mentions these only if they are in use.
_OPTIONAL = (
    "preset",
    "simulation.start",
    "treatments",
    "neurite",
    *(key for key in KEYS if KEYS[key].if_used),
)
# Every release's stock and recorded configs hold all of these, which no cell has a need of.
_MARKS = (
    "format_version",
    "simulation.shard_size",
    "unregulated.rescue_rate",
    "convergence.time_steps_s",
    "validation.replicates",
    "proof.data_sets",
)


class SetAside(NamedTuple):
    """What a stock or recorded config holds, and does not count."""

    values: dict[str, Any]  # by key, as written
    unedited: list[str]
    beside_the_preset: list[str]  # which `fit.typed` there would keep


def merged(base: Any, override: Any, path: str = "") -> Any:
    """Mappings merge, and anything else replaces."""
    if isinstance(override, str) and _NAMES.fullmatch(path):
        return override  # a genotype may be called null
    section = path.removeprefix(".").partition(".")[0]
    if not isinstance(override, Mapping):
        # Snakemake's --config leaves nested values as text.
        return None if isinstance(override, str) and override in ("null", "~") else override
    base = base if isinstance(base, dict) else {}
    # A list replaces the earlier one, whichever kind that was. So does a lone step.
    is_sweep = section == "perturbations" and override.keys() & {"values", "factors"}
    is_step = section == "interventions" and "time" in override
    is_other_grid = section == "grid" and ("factors" in base) != ("factors" in override)
    base = {} if is_sweep or is_step or is_other_grid else base
    return base | {
        key: merged(base.get(key), value, f"{path}.{key}") for key, value in override.items()
    }


def is_same(one: Any, other: Any) -> bool:
    """However each is spelled: as text, a number, a list or a range."""
    try:
        first, second = ([canonical(float(x)) for x in as_list(each)] for each in (one, other))
    except (TypeError, ValueError):
        return one == other
    return first == second


def unchosen(layer: Mapping[str, Any]) -> list[str]:
    """The keys that a spelled-out layer holds only because they were filled in."""
    filled_in, typed = layer.get("filled_in"), value_at(layer, "fit.typed")
    if not isinstance(filled_in, Mapping):
        filled_in = {key: default_of(key) for key in KEYS if key != MINUS}
    return [
        key
        for key, value in by_key(layer).items()
        if is_same(value, filled_in.get(key, ABSENT))
        and key not in (typed if isinstance(typed, list | tuple) else [typed])
    ]


def is_spelled_out(layer: Mapping[str, Any]) -> bool:
    """Whether it is the stock config.yaml or a recorded config, edited or not."""
    is_marked = all(value_at(layer, key) is not ABSENT for key in _MARKS)
    return is_marked or isinstance(layer.get("filled_in"), Mapping)


def _name_another_cell(layers: Sequence[Mapping[str, Any]]) -> bool:
    """A bare `preset: none` names no cell: it keeps what was changed in the stock config."""
    presets = [layer["preset"] for layer in layers if layer.get("preset")]
    return bool(presets) and (presets[-1] != NONE or any("measured" in each for each in layers))


def pruned(settings: dict[str, Any]) -> dict[str, Any]:
    """Without what is ABSENT, or any section that held nothing else."""
    kept = {}
    for key, value in settings.items():
        if isinstance(value, dict) and value:
            value = pruned(value) or ABSENT
        if value is not ABSENT:
            kept[key] = value
    return kept


def chosen_settings(layers: Sequence[Mapping[str, Any]]) -> tuple[dict[str, Any], SetAside]:
    settings: dict[str, Any] = {}
    aside = SetAside({}, [], [])
    for index, layer in enumerate(layers):
        if is_spelled_out(layer):  # and so complete: what it does not mention is not in use
            stale = [key for key in _OPTIONAL if value_at(settings, key) is not ABSENT]
            settings = with_values(settings, dict.fromkeys(stale, ABSENT))
            is_replaced = not layer.get("preset") and _name_another_cell(layers[index + 1 :])
            written, unedited = by_key(layer), unchosen(layer)
            dropped = {key: written[key] for key in (written if is_replaced else unedited)}
            aside = SetAside(dropped, unedited, unedited if layer.get("preset") else [])
            layer = with_values(layer, dict.fromkeys(dropped, ABSENT))
        settings = merged(settings, layer)
    # A null takes back what an earlier layer gave, so that its alternative can be used.
    given = by_key(settings)
    withdrawn = [key for key in given if key in _OPTIONAL or key == f"{MINUS}.max_growth_speed"]
    withdrawn += [key for key in ALTERNATIVES if given.keys() & ALTERNATIVES[key]]
    withdrawn = [key for key in withdrawn if given.get(key, ABSENT) is None]
    settings = pruned(with_values(settings, dict.fromkeys([*withdrawn, "filled_in"], ABSENT)))
    unused = {key: value for key, value in aside.values.items() if key not in given}
    return settings, aside._replace(values=unused)
