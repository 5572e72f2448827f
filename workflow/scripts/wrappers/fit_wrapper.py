"""Estimates, a fit and a verdict from the config's data."""

from collections.abc import Iterator
from typing import Any

from mtflow.result_files import save_tables
from mtlength.errors import InputError
from mtlength.inference.fit import fit_measurements
from mtlength.measurements.sources import Data
from mtlength.storage.catalogue import Piece
from mtlength.storage.fit_rows import fit_rows
from mtlength.storage.provenance import data_hashes


def rows(sha256: dict[str, str], data: Data, **params: Any) -> Iterator[Piece]:
    if data_hashes(data.files()) != sha256:
        raise InputError("A data file changed during the run. Run Snakemake again.")
    return fit_rows(fit_measurements(data=data, progress=True, **params))


if __name__ == "__main__":
    save_tables(rows)
