"""The study's config: Snakemake's `config`, over config.yaml and the defaults, strictly checked."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

from mtflow.freshness import snakemake_internals
from mtflow.study.estimates import DataFacts, completed
from mtlength.api import load_config, read_config
from mtlength.config.discovery import own_config
from mtlength.config.document import parse_document
from mtlength.config.reading import Source, plain
from mtlength.config.schema import Config
from mtlength.errors import InputError, exiting_on_error
from mtlength.storage.files import nearest_existing


def resolve(workflow: Any, config: dict[str, Any]) -> tuple[Config, DataFacts]:
    """Exits on bad input, in the data too, so that no job is started."""
    with exiting_on_error():
        settings, facts = completed(read_config(_layers(workflow, plain(config))))
        if not (existing := nearest_existing(Path(settings.results_dir))).is_dir():
            raise InputError(
                f"results_dir is {settings.results_dir}, but {existing} is not a folder. "
                "Choose another."
            )
    return settings.model_copy(update={"results_dir": _as_in_targets(settings.results_dir)}), facts


def _as_in_targets(folder: str) -> str:
    """Snakemake shortens a relative target such as a/../b, and rules must spell it the same."""
    short = folder if Path(folder).is_absolute() else os.path.relpath(folder)
    return short if Path(short).resolve() == Path(folder).resolve() else folder


def _layers(workflow: Any, config: dict[str, Any]) -> list[Source]:
    """The files are read again, as Snakemake lets a repeated key or a decimal comma through."""
    sources = snakemake_internals.config_sources(workflow)
    if sources is None:
        return [config]
    _warn_of_repeated_flags()
    typed = plain(sources.values)
    for argument in sources.arguments:
        key, _, text = argument.partition("=")
        if repr(typed[key]) != repr(sources.values[key]):
            continue  # a program's own objects, which nobody typed
        if text.startswith(("{", "[")):
            parse_document(f"{key}: {text}", "--config")
        elif key == "results_dir" and not isinstance(typed[key], str):
            typed[key] = text  # Snakemake would read 1.10 as a number
    # Not a `configfile:` line, which could read only UTF-8.
    own = own_config(Path(), sources.files) or own_config(Path(workflow.basedir), sources.files)
    files = [own, *sources.files] if own else sources.files
    return [*files, typed, changes(plain(sources.merged), config)]


def _warn_of_repeated_flags() -> None:
    """Snakemake silently drops all but the last, so only the command line shows them."""
    flags = [argument.partition("=")[0].removesuffix("s") for argument in sys.argv]
    for flag in ("--configfile", "--config"):
        if flags.count(flag) > 1:
            print(
                f"Warning: {flag} is repeated, and Snakemake heeds only the last. Give it once, "
                "followed by all of its values.",
                file=sys.stderr,
            )


def changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """What a Snakefile's own Python has set in `config`."""
    changed = {}
    for key, value in after.items():
        if key not in before or before[key] != value:
            is_section = isinstance(value, Mapping) and isinstance(before.get(key), Mapping)
            changed[key] = changes(before[key], value) if is_section else value
    return changed


def check_unchanged(settings: Config, config: dict[str, Any]) -> None:
    """The rules are wired as they are read, so a later change to `config` would go unheeded."""
    late = changes(settings.model_dump(mode="json"), plain(config))
    late = {key: late[key] for key in late.keys() & Config.model_fields.keys() - {"custom"}}
    if late and not load_config(settings.model_dump(mode="json"), late).has_the_values_of(settings):
        raise InputError(
            f"{', '.join(sorted(late))} changed in the config after mtlength's rules were read. "
            "Move each `configfile:` line, and any change to `config`, above the `include:`."
        )


def refuse_fit_without_data(wildcards: Any) -> NoReturn:
    sys.exit(
        "Error: the target `fit` needs measurements. Add to the config, for example:\n"
        "data: {lengths: {file: lengths.csv, column: Length, unit: um}}"
    )


def refuse_missing_neurite(wildcards: Any) -> NoReturn:
    sys.exit(
        "Error: the target `neurite` needs that section in the config, for example:\n"
        "neurite: {length: 100, plus_end_out: 0.1}"
    )
