"""What each subcommand of `mtlength` does."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mtlength.errors import InputError
from mtlength.text import nearest

if TYPE_CHECKING:
    from mtlength.config.schema import Config
    from mtlength.pipeline.plan import Plan


def _config(paths: list[str]) -> "Config":
    """Layered as Snakemake layers them. The settings that it saves for jobs stand alone."""
    from mtlength.config.loading import load_config, load_settings

    if len(paths) == 1 and Path(paths[0]).match("settings/config-*.json"):
        return load_settings(Path(paths[0]))
    return load_config(*(["config.yaml"] if Path("config.yaml").exists() else []), *paths)


def _plan(paths: list[str]) -> "Plan":
    from mtlength.pipeline.stages import plan_study

    return plan_study(_config(paths))


def _print_table(rows: Sequence[Sequence[Any]]) -> None:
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
    from mtlength.api import calibrate
    from mtlength.tables.catalogue import TABLES
    from mtlength.tables.columns import column
    from mtlength.tables.theory import calibration_row

    config = _config(configs)
    rows = [
        calibration_row(calibrate(config, gamma), config.targets, config.calibration.method)
        for gamma in config.grid.gamma
    ]
    names = TABLES["calibration"].columns
    _print_table([[name, column(name).unit, *(row[name] for row in rows)] for name in names])


def run_fit(configs: list[str]) -> None:
    from mtlength.api import fit

    tables = fit(_config(configs))
    shown = tables["fit"].drop(columns="note")
    _print_table([list(shown), *shown.to_numpy().tolist()])
    for topic, finding in tables["verdict"].to_numpy():
        print("\n" + textwrap.fill(f"{topic}: {finding}", 100, break_on_hyphens=False))


def run_describe(file: str, write_config: str | None) -> None:
    import yaml

    from mtlength.pipeline.files import write_text
    from mtlength.pipeline.parquet import read_metadata

    about = read_metadata(file)
    if write_config and Path(write_config).exists():
        raise InputError(f"{write_config} exists and would be lost. Give a new name.")
    print(f"Table {about['table']}: {about['rows']:,} rows, one for each {about['row']}\n")
    columns = about["columns"].items()
    _print_table([[name, notes.get("unit"), notes.get("description")] for name, notes in columns])
    facts = ("format_version", "mtlength_version", "source_hash", "step", "seed")
    print()
    _print_table(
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


def run_steps(configs: list[str]) -> None:
    steps = _plan(configs).steps.values()
    _print_table([[step.kind, step.name] for step in steps])


def run_step(name: str, configs: list[str], threads: int) -> None:
    from mtlength.pipeline import runner

    plan = _plan(configs)
    jobs = {each: [step] for each, step in plan.steps.items()} | plan.drawings
    if name not in jobs:
        guess = nearest(name, jobs)
        raise InputError(
            f"This config and code have no step {name}. "
            + (f"Did you mean {guess}? " if guess else "")
            + "`mtlength steps` lists them. If either changed during a run, run Snakemake again."
        )
    for step in jobs[name]:
        runner.run_step(plan, step, threads)
        print("wrote", *step.outputs, sep="\n  ")


def run_prepare(configs: list[str]) -> None:
    from mtlength.pipeline.housekeeping import stamp_all

    stamp_all(_plan(configs))


def run_prune(configs: list[str], delete: bool) -> None:
    from mtlength.pipeline.housekeeping import unused_cache

    unused = unused_cache(_plan(configs))
    megabytes = sum(path.stat().st_size for path in unused) / 1e6
    for path in unused:
        print(path)
        if delete:
            path.unlink()
    outcome = "deleted" if delete else "unused; --delete removes them"
    print(f"{len(unused)} files ({megabytes:.0f} MB) {outcome}.")


def run_compile() -> None:
    from mtlength.engines.jit import cache_folder
    from mtlength.simulation import prepare_all

    prepare_all()
    print(f"The engines are compiled, in {cache_folder()}")
