"""The files that a path, a pattern or a list stands for, and names for them."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mtlength.config.values import home_expanded


def is_pattern(name: str) -> bool:
    # A file may have brackets in its own name. Path.exists would raise on an over-long one.
    return re.search(r"[*?[]", name) is not None and not os.path.exists(name)  # noqa: PTH110


def matches(pattern: str) -> list[str]:
    """With cell2 before cell10, and without the lock files that an open workbook leaves."""

    def order(name: str) -> list[str]:
        return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

    found = map(Path, glob.glob(pattern, recursive=True))  # noqa: PTH207 (it may be absolute)
    kept = (str(path) for path in found if path.is_file() and not path.name.startswith("~$"))
    return sorted(kept, key=order)


def locate(name: Any, config_folder: Path) -> Any:
    """Beside the config that names it if it is there, or else from the working folder."""
    if isinstance(name, list):
        return [locate(each, config_folder) for each in name]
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


def files_named(*entries: str | Sequence[str]) -> list[str]:
    """Each once. A pattern that matches nothing stands for itself, for its reader to refuse."""
    files: dict[str, str] = {}
    for entry in entries:
        for name in [entry] if isinstance(entry, str) else entry:
            for file in (is_pattern(name) and matches(name)) or [name]:
                files.setdefault(os.path.realpath(file), file)
    return list(files.values())


def path_labels(files: Sequence[str], part: str, distinct: bool) -> dict[str, str]:
    """Each file's own name or its folder's, with as much of the path as keeps them `distinct`."""
    paths = [Path(os.path.abspath(file)) for file in files]  # noqa: PTH100 (links keep their names)
    paths = [path.parent for path in paths] if part == "folder" else paths
    common = os.path.commonpath([path.parent for path in paths])
    names = [path.relative_to(common) if distinct else Path(path.name) for path in paths]
    if part == "file" and len({name.suffix for name in names}) == 1:
        names = [name.with_suffix("") for name in names]
    return dict(zip(files, map(str, names), strict=True))
