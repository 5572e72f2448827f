"""What each subcommand of `mtlength` does, apart from those that read a lab's files."""

import os
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mtlength.errors import InputError

if TYPE_CHECKING:
    from mtlength.config.schema import Config


def folder_config(paths: list[str]) -> "Config":
    """Layered as Snakemake layers them."""
    from mtlength.config.discovery import own_config
    from mtlength.config.loading import load_config

    named = list(map(Path, paths))
    own = own_config(Path(), named)
    if own is None or own.resolve() in [path.resolve() for path in named[:1]]:
        return load_config(*named)
    if named:
        print(
            f"Also using {own} from this folder, for what {' and '.join(paths)} leaves out.",
            file=sys.stderr,
        )
    return load_config(own, *named)


def print_table(rows: Sequence[Sequence[Any]]) -> None:
    def cell(value: Any) -> str:
        if value is None or value != value:
            return "–"
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    cells = [list(map(cell, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def run_init(folder: str) -> None:
    import shlex

    from mtlength.study import create_study

    create_study(Path(folder))
    print(f"Wrote a study. Edit its config.yaml, then:\n  cd {shlex.quote(folder)}")
    print("  snakemake --cores all")


def run_calibrate(configs: list[str]) -> None:
    from mtlength.calibration.methods import calibration_warning, method_named
    from mtlength.storage.calibration_rows import calibration_row
    from mtlength.storage.catalogue import TABLES
    from mtlength.storage.columns import column

    config = folder_config(configs)
    method, targets = config.calibration.method, config.targets
    rows = [
        calibration_row(
            method_named(method).calibrate(targets, gamma, config.protocol), targets, method
        )
        for gamma in config.grid.gamma
    ]
    if warning := calibration_warning(method, targets):
        print(f"Warning: {warning}", file=sys.stderr)
    names = TABLES["calibration"].columns
    print_table([[name, column(name).unit, *(row[name] for row in rows)] for name in names])


def run_describe(file: str, write_config: str | None) -> None:
    import yaml

    from mtlength.storage.files import write_text
    from mtlength.storage.parquet import read_metadata

    about = read_metadata(file)
    if write_config and Path(write_config).exists():
        raise InputError(f"{write_config} exists and would be lost. Give a new name.")
    print(f"Table {about['table']}: {about['rows']:,} rows, one for each {about['row']}\n")
    columns = about["columns"].items()
    print_table([[name, notes.get("unit"), notes.get("description")] for name, notes in columns])
    facts = ("format_version", "mtlength_version", "source_hash", "step", "seed")
    print()
    print_table(
        [
            *([name, about[name]] for name in facts),
            *about["versions"].items(),
            *([f"sha256 of {name}", digest] for name, digest in about["data_sha256"].items()),
        ]
    )
    config = yaml.safe_dump(
        about["config"], sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    if write_config:
        write_text(write_config, config)
        print(f"\nWrote {write_config}. Pass it to Snakemake with --configfile.")
    else:
        print(f"\nConfig:\n{textwrap.indent(config, '  ')}", end="")


def _ask_the_workflow(configs: list[str], **request: Any) -> None:
    """Only the rules know a study's steps and files, so these commands are theirs to answer."""
    import json

    from mtlength.study import workflow_root

    script = Path("workflow/scripts/manage.py")
    if not script.with_name("mtflow").is_dir():  # or this folder is a checkout, with its own code
        script = workflow_root() / script
    os.execv(sys.executable, [sys.executable, str(script), json.dumps(request), *configs])


def run_steps(configs: list[str]) -> None:
    _ask_the_workflow(configs, command="steps")


def run_step(name: str, configs: list[str], threads: int) -> None:
    _ask_the_workflow(configs, command="step", name=name, threads=threads)


def run_prune(configs: list[str], delete: bool) -> None:
    _ask_the_workflow(configs, command="prune", delete=delete)


def run_prepare(configs: list[str]) -> None:
    folder_config(configs)
    print("The config is valid. A run needs no other preparation.")


def run_compile() -> None:
    from mtlength.model.engines.jit import cache_folder, is_cache_kept
    from mtlength.model.replicates import prepare_all

    prepare_all()
    if is_cache_kept():
        print(f"The engines are compiled, in {cache_folder()}")
    else:
        print("The engines compile, but cannot be kept. Set NUMBA_CACHE_DIR to a writable folder.")
