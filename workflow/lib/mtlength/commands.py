"""What each subcommand of `mtlength` does."""

import os
import sys
import textwrap
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mtlength import lab
from mtlength.errors import InputError
from mtlength.text import print_table

if TYPE_CHECKING:
    from mtlength.config.schema import Config


def folder_config(paths: list[str]) -> "Config":
    """Layered as Snakemake layers them."""
    from mtlength.api import load_config
    from mtlength.config.discovery import own_config

    named = list(map(Path, paths))
    own = own_config(Path(), named)
    is_added = own and own.resolve() not in [path.resolve() for path in named[:1]]
    config = load_config(own, *named) if own and is_added else load_config(*named)
    if is_added and named:
        what = "settings such as the seed" if config.preset else "anything"
        print(
            f"Also using {own} from this folder, for {what} that {' and '.join(paths)} leaves out.",
            file=sys.stderr,
        )
    for note in config.notes:
        print(f"Note: {note}", file=sys.stderr)
    return config


def run_presets(name: str | None) -> None:
    from mtlength.config.presets import NONE, preset_named, preset_names

    if name is None:
        print_table([[each, preset_named(each).description] for each in (*preset_names(), NONE)])
        print("\n`mtlength presets NAME` gives one's values and sources, and what it leaves out.")
        return
    preset = preset_named(name)
    print(f"{name}: {preset.description}\n")
    if preset.values:
        from mtlength.api import load_config

        _print_inputs(load_config({"preset": name}), only=preset.values)


def _print_inputs(config: "Config", only: Collection[str] = ()) -> None:
    from mtlength.config.presets import left_out_by
    from mtlength.storage.input_rows import input_rows

    rows = [row for row in input_rows(config) if not only or row["key"] in only]
    cited = list(dict.fromkeys(row["citation"] for row in rows if row["citation"]))
    lines = [["key", "value", "unit", "source", "note"]]
    for row in rows:
        mark = f" [{cited.index(row['citation']) + 1}]" if row["citation"] else ""
        value = textwrap.shorten(row["text"], 32, placeholder=f" … {row['text'].split()[-1]}")
        lines.append([row["key"], value, row["unit"], row["source"] + mark, row["note"]])
    print_table(lines)
    for number, citation in enumerate(cited, start=1):
        print(f"[{number}] {citation}")
    if left_out := left_out_by(config.preset):
        print(textwrap.fill(left_out, 100))


def _warn_about(config: "Config") -> None:
    from mtlength.api import warnings_about

    for warning in warnings_about(config):
        print(f"Warning: {warning}", file=sys.stderr)


def run_init(folder: str, preset: str | None) -> None:
    import shlex

    from mtlength.study import create_study

    create_study(Path(folder), preset)
    print(f"Wrote a study. Edit its config.yaml, then:\n  cd {shlex.quote(folder)}")
    print("  snakemake --cores all")


def run_calibrate(configs: list[str]) -> None:
    from mtlength.calibration.methods import method_named
    from mtlength.config.checks import check_measured
    from mtlength.storage.calibration_rows import calibration_row
    from mtlength.storage.catalogue import TABLES
    from mtlength.storage.columns import column

    config = folder_config(configs)
    check_measured(config)
    method, rows = config.calibration.method, []
    for gamma in config.grid.gamma:
        targets = config.targets_at(gamma)
        model = method_named(method).calibrate(targets, gamma, config.protocol)
        rows.append(calibration_row(model, targets, method))
    _print_inputs(config)
    names = TABLES["calibration"].columns
    print("-" * 100)
    print_table([[name, column(name).unit, *(row[name] for row in rows)] for name in names])
    sys.stdout.flush()
    _warn_about(config)


def run_predict(configs: list[str]) -> None:
    from mtlength.config.checks import check_measured
    from mtlength.prediction.printing import print_answer
    from mtlength.prediction.question import question_of
    from mtlength.prediction.tables import frames
    from mtlength.storage.input_rows import input_rows

    config = folder_config(configs)
    check_measured(config)
    print_answer(**frames(question_of(config)), at_zero_length=config.simulation.at_zero_length)
    print("The measurements were read as follows. `mtlength calibrate` shows every value.\n")
    typed = (row for row in input_rows(config) if row["source"] in ("typed", "preset"))
    typed = (row for row in typed if row["key"].startswith(("measured.", "treatments.")))
    print_table([[row["key"], row["text"], row["unit"], row["note"]] for row in typed])
    sys.stdout.flush()
    _warn_about(config)


def run_fit(configs: list[str]) -> None:
    lab.print_fit(lab.fit(folder_config(configs), progress=None, only_titration=False))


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
    _warn_about(config := folder_config(configs))
    valid = "The config is valid. A run needs no other preparation."
    if config.figures.style:  # which is checked as the rules are read
        _ask_the_workflow(configs, command="say", text=valid)
    print(valid)


def run_compile() -> None:
    from mtlength.model.engines.jit import cache_folder, is_cache_kept
    from mtlength.replicates import prepare_all

    prepare_all()
    if is_cache_kept():
        print(f"The engines are compiled, in {cache_folder()}")
    else:
        print("The engines compile, but cannot be kept. Set NUMBA_CACHE_DIR to a writable folder.")
