"""From files and overrides to a checked Config."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from mtlength.config.checks import check_config
from mtlength.config.defaults import typed_in
from mtlength.config.document import read_document
from mtlength.config.messages import explain
from mtlength.config.schema import PAPER_TUBULIN, Config
from mtlength.errors import InputError
from mtlength.lab import locate
from mtlength.model.parameters import plain_scalar

Source = str | os.PathLike[str] | Mapping[str, Any]


def _merged(base: Any, override: Any, section: str = "") -> Any:
    """Mappings merge, and anything else replaces."""
    if not isinstance(override, Mapping):
        # Snakemake's --config leaves nested values as text.
        return None if isinstance(override, str) and override in ("null", "~") else override
    # A sweep's list replaces the earlier one, whichever kind that was. So does a lone step.
    is_sweep = section == "perturbations" and override.keys() & {"values", "factors"}
    is_step = section == "interventions" and "time" in override
    base = base if isinstance(base, dict) and not (is_sweep or is_step) else {}
    return base | {
        key: _merged(base.get(key), value, section or key) for key, value in override.items()
    }


def read_layer(path: Path) -> dict[str, Any]:
    """One file's settings, with its data files located."""
    # A section whose lines are all commented out changes nothing.
    layer: dict[str, Any] = {
        key: {} if value == "" and key not in ("results_dir", "seed") else value
        for key, value in read_document(path).items()
    }
    data = layer.get("data")
    for entry in data.values() if isinstance(data, dict) else ():
        for table in entry if isinstance(entry, list) else [entry]:
            if isinstance(table, dict) and "file" in table:
                table["file"] = locate(table["file"], path.parent)
    return layer


def plain(value: Any) -> Any:
    """As a YAML file would give it, though it may hold arrays, NumPy's scalars, ranges or paths."""
    if isinstance(value, Mapping):
        return {plain(key): plain(each) for key, each in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if getattr(value, "ndim", None) == 0:
        return plain_scalar(value)
    if hasattr(value, "to_numpy"):  # pandas
        return plain(value.to_numpy())
    if isinstance(value, list | tuple | set | range) or hasattr(value, "ndim"):
        return [plain(each) for each in value]
    return value


def _layer_from(source: Source) -> dict[str, Any]:
    if isinstance(source, Mapping):
        return plain(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"load_config takes paths and mappings, not a {type(source).__name__}. Put values "
            "under their keys, as in {'grid': {'gamma': values}}."
        )
    return read_layer(Path(source))


def load_config(*sources: Source) -> Config:
    """The paper's values, overridden in turn by each YAML file or mapping.

    Raises InputError, naming the key and the remedy, for anything that cannot be run.
    """
    settings: dict[str, Any] = {"grid": {"total_tubulin": PAPER_TUBULIN}}
    layers = list(map(_layer_from, sources))
    for layer in layers:
        settings = _merged(settings, layer)
    for section in ("perturbations", "interventions"):
        if isinstance(named := settings.get(section), dict):
            kept = {str(name): each for name, each in named.items() if each is not None}
            settings[section] = kept or None
    for section in ("data", "custom"):
        if settings.get(section, {}) is None:
            del settings[section]
    try:
        config = Config.model_validate(settings)
    except ValidationError as error:
        raise InputError(explain(error)) from None
    # Kept in the config, so that the one recorded with a result gives the same result.
    if config.data.tables() and (typed := typed_in(layers) & set(config.defaults)):
        fit = config.fit.model_copy(update={"typed": tuple(sorted({*config.fit.typed, *typed}))})
        config = config.model_copy(update={"fit": fit})
    check_config(config)
    return config
