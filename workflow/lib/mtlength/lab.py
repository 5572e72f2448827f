"""The one place where the core names `mtlength_lab`, which is loaded when first needed.

No result of the paper depends on what is handed over, so fingerprints do not follow it.
"""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from pydantic import BaseModel

    from mtlength.config.schema import Config


def fit(
    config: "Config", *, progress: bool | None = None, only_titration: bool = False
) -> dict[str, "pd.DataFrame"]:
    """Fit the config's `data`. Returns the tables by name: `mechanisms`, `fit`, `verdict`…

    Args:
        progress: whether it shows a bar. By default a long fit does on a terminal.
        only_titration: fit the one model across `fit.tubulin`, and no condition by itself.
    """
    from mtlength_lab import api

    return api.fit(config, progress=progress, only_titration=only_titration)


def run_fit(configs: list[str]) -> None:
    from mtlength_lab import commands

    commands.run_fit(configs)


def run_inspect(files: list[str]) -> None:
    from mtlength_lab import commands

    commands.run_inspect(files)


def table_section(kind: str) -> type["BaseModel"]:
    """The keys that describe one table under this key of `data`."""
    from mtlength_lab.reading.data_section import TABLE_KINDS

    return TABLE_KINDS[kind]


def measured_in(config: "Config", known: Collection[str]) -> dict[str, float]:
    """By their keys, the speeds, durations and mean length in the control's `data`."""
    from mtlength_lab.fitting.first_values import first_values

    return first_values(config, known)


def locate(name: Any, config_folder: Path) -> Any:
    """What a table's `file` stands for, in a config in this folder."""
    from mtlength_lab.reading import files

    return files.locate(name, config_folder)


def data_files(data: dict[str, Any]) -> list[str]:
    """Each file that a resolved config's `data` names, once."""
    entries = (each if isinstance(each, list | tuple) else [each] for each in data.values())
    tables = [table for tables in entries for table in tables if table]
    if not tables:
        return []
    from mtlength_lab.reading.file_list import files_of

    return files_of(tables)


def data_hashes(files: list[str]) -> dict[str, str]:
    from mtlength_lab.reading import file_hashes

    return file_hashes.data_hashes(files)
