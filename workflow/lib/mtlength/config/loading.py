"""From files and overrides to a checked Config."""

import glob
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
from mtlength.config.values import home_expanded
from mtlength.errors import InputError
from mtlength.measurements.reading.files import is_pattern, matches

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
                table["file"] = _locate(table["file"], path.parent)
    return layer


def _locate(name: Any, config_folder: Path) -> Any:
    """Beside the config that names it if it is there, or else from the working folder."""
    if isinstance(name, list):
        return [_locate(each, config_folder) for each in name]
    if not (isinstance(name, str) and name):
        return name  # for the schema to refuse
    file, here = home_expanded(name), Path.cwd()
    folder = (
        config_folder.relative_to(here) if config_folder.is_relative_to(here) else config_folder
    )
    found = folder / file
    if os.path.exists(found):  # noqa: PTH110 (Path.exists raises on an over-long name)
        return str(found.relative_to(here) if found.is_relative_to(here) else found)
    pattern = str(Path(glob.escape(str(folder)), file))
    return pattern if is_pattern(str(file)) and matches(pattern) else str(file)


def load_config(*sources: Source) -> Config:
    """The paper's values, overridden in turn by each YAML file or mapping.

    Raises InputError, naming the key and the remedy, for anything that cannot be run.
    """
    settings: dict[str, Any] = {"grid": {"total_tubulin": PAPER_TUBULIN}}
    layers = [each if isinstance(each, Mapping) else read_layer(Path(each)) for each in sources]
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
