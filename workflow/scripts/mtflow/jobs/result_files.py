"""Tables, figures and pages. Each carries a fingerprint of all that decided its content."""

import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pyarrow as pa

from mtflow.code_locations import all_sources
from mtflow.jobs.script_runner import arguments_for, reading, running
from mtlength.errors import InputError
from mtlength.lab import data_hashes
from mtlength.storage.catalogue import TABLES, Piece, TableLayout
from mtlength.storage.files import write_text
from mtlength.storage.parquet import read_metadata, read_table, write_tables
from mtlength.storage.provenance import provenance

UNDRAWN = "Characters with no font"  # a key of a PNG's metadata


def _mark(path: str | Path, fingerprint: str) -> str:
    return f"mtlength {Path(path).name} {fingerprint}"


def mark_for(path: str, snakemake: Any) -> str:
    """The fingerprint as a figure or page holds it. A study's own rule has none."""
    return _mark(path, snakemake.params.get("fingerprint", "untracked"))


def fingerprint_in(path: str | Path) -> str | None:
    """None if the file is missing, damaged, somebody else's, or a copy under another name."""
    try:
        if Path(path).suffix == ".parquet":
            about = read_metadata(path)
            return about.get("fingerprint") if about.get("table") == Path(path).stem else None
        pattern = re.escape(os.fsencode(_mark(path, ""))) + rb"([0-9a-f]{16})"
        found = re.search(pattern, Path(path).read_bytes())
    except (InputError, OSError):
        return None
    return found[1].decode() if found else None


def arguments_with_tables(function: Callable, snakemake: Any) -> dict[str, Any]:
    """Each table comes as a DataFrame, provided that it is whole and was made for this config."""
    arguments = arguments_for(function, snakemake)
    expected = snakemake.params.get("input_fingerprints", {})
    for name, path in snakemake.input.items():
        if isinstance(path, str) and path.endswith(".parquet"):
            with reading(path, pa.ArrowException):
                arguments[name], about = read_table(path)
            if name in expected and about["fingerprint"] != expected[name]:
                raise InputError(
                    f"{path} is out of date: it was made with another config or other code. "
                    "Run Snakemake again to remake it."
                )
    return arguments


def save_tables(
    rows: Callable[..., Iterable[Piece]], layouts: dict[str, TableLayout] = TABLES
) -> None:
    """Run a job whose function yields the names of tables, each with some of its rows."""
    with running() as snakemake:
        about = {"step": snakemake.rule, "fingerprint": snakemake.params.get("fingerprint")}
        about |= provenance(snakemake.config, all_sources(), data_hashes(snakemake.config["data"]))
        pieces = rows(**arguments_with_tables(rows, snakemake))
        write_tables(snakemake.output, layouts, pieces, about)


def save_csv(tabulate: Callable[..., Any]) -> None:
    """Run a job whose function returns a DataFrame. The first line is a comment."""
    with running() as snakemake:
        rows = tabulate(**arguments_with_tables(tabulate, snakemake))
        (path,) = snakemake.output
        write_text(path, f"# {mark_for(path, snakemake)}\n{rows.to_csv(index=False)}")


def save_page(compose: Callable[..., str]) -> None:
    """Run a job whose function returns HTML."""
    with running() as snakemake:
        html = compose(**arguments_with_tables(compose, snakemake))
        (path,) = snakemake.output
        write_text(path, f"{html}<!-- {mark_for(path, snakemake)} -->\n")
