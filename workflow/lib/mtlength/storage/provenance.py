"""What a table records of how it was made."""

import hashlib
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mtlength.lab import data_files, data_hashes
from mtlength.version import __version__

_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "pandas", "pyarrow", "pydantic", "snakemake")


def provenance(config: dict[str, Any], sources: list[Path]) -> dict[str, Any]:
    """`config` is the resolved one, and `sources` are the files of code."""
    code = hashlib.sha256(b"".join(path.read_bytes() for path in sources))
    files = data_files(config["data"])
    return {
        "mtlength_version": __version__,
        "source_hash": code.hexdigest()[:16],
        "versions": {"python": platform.python_version()}
        | {library: version(library) for library in _LIBRARIES},
        "seed": config["seed"],
        "data_sha256": data_hashes(files) if files else {},
        "config": config,
    }
