"""The study's config: Snakemake's `config`, over config.yaml and the defaults, strictly checked."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

from mtflow import internals
from mtlength.config.document import parse_document
from mtlength.config.loading import Source, load_config
from mtlength.config.schema import Config
from mtlength.errors import InputError, exiting_on_error
from mtlength.storage.provenance import data_hashes


def resolve(workflow: Any, config: dict[str, Any]) -> Config:
    """Exits on bad input."""
    with exiting_on_error():
        settings = load_config(*_layers(workflow, config))
        _check_folder(Path(settings.results_dir))
    return settings


def _layers(workflow: Any, config: dict[str, Any]) -> list[Source]:
    """The files are read again, as Snakemake lets a repeated key or a decimal comma through."""
    sources = internals.config_sources(workflow)
    if sources is None:
        return [config]
    typed = sources.values
    for argument in sources.arguments:
        key, _, value = argument.partition("=")
        if value.startswith(("{", "[")):
            parse_document(f"{key}: {value}", "--config")
        elif key == "results_dir":
            typed[key] = value  # Snakemake would read 1.10 as a number
    # Not a `configfile:` line, which could read only UTF-8.
    candidates = (Path("config.yaml"), Path(workflow.basedir, "config.yaml"))
    base = [path for path in candidates if path.exists()][:1]
    return [*base, *sources.files, typed, changes(sources.merged, config)]


def changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """What a Snakefile's own Python has set in `config`."""
    changed = {}
    for key, value in after.items():
        if key not in before or before[key] != value:
            is_section = isinstance(value, Mapping) and isinstance(before.get(key), Mapping)
            changed[key] = changes(before[key], value) if is_section else value
    return changed


def _check_folder(folder: Path) -> None:
    existing = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(
            f"results_dir is {folder}, but {existing} is not a folder that you can write to. "
            "Choose another."
        )


def check_unchanged(settings: Config, config: dict[str, Any]) -> None:
    """The rules are wired as they are read, so a later change to `config` would go unheeded."""
    late = changes(settings.model_dump(mode="json"), config)
    late = {key: late[key] for key in late.keys() & Config.model_fields.keys() - {"custom"}}
    if late and load_config(settings.model_dump(mode="json"), late) != settings:
        raise InputError(
            f"{', '.join(sorted(late))} changed in the config after mtlength's rules were read. "
            "Move each `configfile:` line, and any change to `config`, above the `include:`."
        )


def checked_data(workflow: Any, settings: Config) -> tuple[dict[str, str], int]:
    """The SHA-256 of each data file, and the number of conditions (or 1, inside a job).

    Exits if the data cannot be used, so that no job is started.
    """
    from mtlength.inference.fit import measure_conditions
    from mtlength.measurements.observations import read_data

    conditions = 1
    with exiting_on_error():
        if internals.is_main_process(workflow):
            reading = read_data(settings.data)
            given = settings.targets, settings.defaults, reading, settings.fit.control
            conditions = len(measure_conditions(*given))
        return data_hashes(settings.data.files()), conditions


def refuse_fit_without_data(wildcards: Any) -> NoReturn:
    sys.exit(
        "Error: the target `fit` needs measurements. Add to the config, for example:\n"
        "data: {lengths: {file: lengths.csv, column: Length, unit: um}}"
    )
