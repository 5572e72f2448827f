"""pydantic's findings, reworded to name the key and the remedy."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from mtlength.config.keys import with_values
from mtlength.config.schema import Change, Config, Data, Sweep
from mtlength.config.titration import Level
from mtlength.config.values import ONE, SEVERAL, UNKNOWN, Range
from mtlength.text import nearest

Tables = Mapping[str, type[BaseModel]]  # the keys of a table, by its kind under `data`

_MOST_SHOWN = 10
_LONGEST_YAML = 120


def _sections_in(kind: Any) -> set[type[BaseModel]]:
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return {kind}
    is_named_by_user = get_origin(kind) is dict
    return set() if is_named_by_user else set().union(*map(_sections_in, get_args(kind)))


def key_paths(section: type[BaseModel], tables: Tables, prefix: str = "") -> Iterator[str]:
    for name, field in section.model_fields.items():
        yield prefix + name
        for inner in _sections_in(tables[name] if section is Data else field.annotation):
            yield from key_paths(inner, tables, f"{prefix}{name}.")


def _homes(location: list[str], paths: list[str]) -> list[str]:
    """A key of this name is most likely meant for the nearest section that has one."""
    *parents, key = location
    homes = [path for path in paths if f".{path}".endswith(f".{key}")]
    for depth in range(1, len(parents) + 1):
        homes = [p for p in homes if p.split(".")[:-1][:depth] == parents[:depth]] or homes
    return homes


def _in_braces(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_in_braces(x)}" for key, x in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_in_braces, value))}]"
    return "null" if value is None else str(value)


def _as_yaml(path: str, value: Any) -> str:
    shown = _in_braces(value)
    nested = with_values({}, {path: shown if 0 < len(shown) <= _LONGEST_YAML else "…"})
    return f"`{_in_braces(nested)[1:-1]}`"


def _unknown_key(location: list[str], value: Any, paths: list[str]) -> str:
    *parents, key = location
    prefix = "".join(f"{parent}." for parent in parents)
    if prefix + key in paths:
        return f"{key} has dots, where YAML needs sections. Write {_as_yaml(prefix + key, value)}."
    below = [path.removeprefix(prefix) for path in paths if path.startswith(prefix)]
    siblings = [name for name in below if "." not in name]
    if not siblings:
        is_sweep = len(parents) == 2 and parents[0] == "perturbations"
        section: type[BaseModel] = (
            Change if parents[0] == "interventions" else Sweep if is_sweep else Range
        )
        section = Level if parents[:2] == ["fit", "tubulin"] else section
        siblings = ["above", "below"] if "where" in parents else list(section.model_fields)

    homes, alike = _homes(location, paths), nearest(key, siblings)
    guesses = [path if "." in path else f"the top-level section {path}" for path in homes]
    is_for_tables = len(homes) > 2 and all(path.startswith("data.") for path in homes)
    if is_for_tables:
        guesses = [f"to put it inside one of your tables, as {guesses[0]} would be"]
    # The names that describe a cell are too particular to be slips for a neighbour's.
    is_particular = any(path.startswith(("measured.", "cell.")) for path in homes)
    # Within a table or a sweep, a value has a form that would suit no other section.
    is_movable = below and parents[:1] != ["data"] and not is_for_tables
    is_misplaced = is_movable and homes and (is_particular or not alike)
    if alike:
        guesses.insert(len(guesses) if is_misplaced else 0, prefix + alike)
    remedy = (
        f"Did you mean {' or '.join(guesses[:2])}?"
        if guesses
        else f"The keys here are {', '.join(siblings)}."
    )
    if is_misplaced:
        remedy += (
            f" {'For the first, write' if guesses[1:] else 'Write'} {_as_yaml(homes[0], value)}."
        )
    own = "" if parents else " Keys for your own rules go under `custom`."
    return f"{prefix}{key} is not a config key. {remedy}{own}"


def _shown(value: Any) -> str:
    text = "empty" if value == "" else "null" if value is None else str(value)
    return text if len(text) <= 60 else f"{text[:60]}…"


def _describe(error: ErrorDetails, paths: list[str]) -> str:
    location = [part for part in error["loc"] if isinstance(part, str)]
    location = [part for part in location if part not in (ONE, SEVERAL)]
    key = ".".join(location)
    if location[0] == "interventions" and len(error["loc"]) > 3:
        key += f" (step {int(error['loc'][2]) + 1})"
    if SEVERAL in error["loc"][:-1]:
        key = key.replace(location[1], f"{location[1]}[{int(error['loc'][3]) + 1}]", 1)
    if error["type"] == "extra_forbidden":
        return _unknown_key(location, error["input"], paths)
    if error["type"] == "missing":
        return f"{key} is missing; add it."
    remedy = error["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    if error["type"].startswith("less_than") and key.endswith(("paused_fraction", "plus_end_out")):
        remedy += f". For a percentage, write {error['input']} %"
    if error["type"].startswith("bool_"):
        remedy = "it must be true or false"
    if error["type"] in ("model_type", "dict_type"):
        remedy = "it must hold `key: value` pairs"
        remedy += ", or be null for a fixed minus end" if key == "measured.minus" else ""
        if location[0] == "data" and len(location) > 2:
            remedy += ", such as {column: …}, with a `unit` if it has one"
    if location[0] == "interventions" and error["type"].endswith("_type"):
        remedy = (
            "write it as in injury: [{time: 120, nucleation_rate: {factor: 10}}], or control: []"
        )
    if isinstance(error["input"], dict):
        return f"{key}: {remedy}."
    if error["input"] == UNKNOWN:
        return f"{key} is still {UNKNOWN}: {remedy}."
    verb = "holds" if isinstance(error["loc"][-1], int) else "is"
    return f"{key} {verb} {_shown(error['input'])}: {remedy}."


def explain(error: ValidationError, tables: Tables) -> str:
    paths = list(key_paths(Config, tables))
    lines = list(dict.fromkeys(_describe(details, paths) for details in error.errors()))
    more = [f"… and {len(lines) - _MOST_SHOWN} more."] if len(lines) > _MOST_SHOWN else []
    return "\n".join(lines[:_MOST_SHOWN] + more)
