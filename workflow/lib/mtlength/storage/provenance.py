"""What a table records of how it was made."""

import hashlib
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mtlength.errors import InputError
from mtlength.measurements.reading.files import files_named
from mtlength.measurements.reading.grids import MAX_FILE_BYTES
from mtlength.version import __version__

_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "pandas", "pyarrow", "pydantic", "snakemake")


def data_hashes(files: list[str]) -> dict[str, str]:
    """SHA-256, without reading all of a file that is too large to be accepted."""
    hashes = {}
    for name in files:
        try:
            with Path(name).open("rb") as file:
                hashes[name] = hashlib.sha256(file.read(MAX_FILE_BYTES + 1)).hexdigest()
        except OSError as error:
            raise InputError(
                f"data names {name}, which cannot be read: {error.strerror}. Give its path from "
                "the folder of the config that names it, or from the working folder."
            ) from None
    return hashes


def provenance(config: dict[str, Any], sources: list[Path]) -> dict[str, Any]:
    """`config` is the resolved one, and `sources` are the files of code."""
    code = hashlib.sha256(b"".join(path.read_bytes() for path in sources))
    entries = (each if isinstance(each, list) else [each] for each in config["data"].values())
    files = files_named(*(table["file"] for tables in entries for table in tables if table))
    return {
        "mtlength_version": __version__,
        "source_hash": code.hexdigest()[:16],
        "versions": {"python": platform.python_version()}
        | {library: version(library) for library in _LIBRARIES},
        "seed": config["seed"],
        "data_sha256": data_hashes(files),
        "config": config,
    }
