"""Parquet tables that carry their units and how they were made."""

import json
import os
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from mtlength.errors import InputError
from mtlength.storage.arrow import arrow_table, schema_of
from mtlength.storage.catalogue import Piece, TableLayout
from mtlength.storage.files import atomic

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_KEY = b"mtlength"
_ROWS_A_GROUP = 200_000


def write_tables(
    files: Iterable[str],
    layouts: dict[str, TableLayout],
    pieces: Iterable[Piece],
    provenance: dict[str, Any],
) -> None:
    """Stream pieces into their tables, holding at most one row group of each."""
    with ExitStack() as stack:
        writers = {}
        for file in files:
            name = Path(file).stem
            schema = schema_of(layouts[name])
            units = {field.name: field.metadata[b"unit"].decode() for field in schema}
            about = {"format_version": FORMAT_VERSION, "table": name, "row": layouts[name].row}
            schema = schema.with_metadata({_KEY: json.dumps(about | {"units": units} | provenance)})
            labels = [field.name for field in schema if field.type != pa.float64()]
            writers[name] = stack.enter_context(
                pq.ParquetWriter(
                    stack.enter_context(atomic(file)),
                    schema,
                    compression="zstd",
                    use_dictionary=[*labels, "gamma", "total_tubulin", "time"],
                    write_page_checksum=True,
                )
            )

        waiting: dict[str, list[pa.Table]] = {name: [] for name in writers}

        def flush(name: str) -> None:
            if waiting[name]:
                writers[name].write_table(pa.concat_tables(waiting[name]))
                waiting[name].clear()

        for name, rows in pieces:
            waiting[name].append(arrow_table(layouts[name], rows))
            if len(waiting[name]) >= 200 or sum(map(len, waiting[name])) >= _ROWS_A_GROUP:
                flush(name)
        for name in writers:
            flush(name)


def read_table(path: str | os.PathLike[str]) -> tuple["pd.DataFrame", dict[str, Any]]:
    """The rows, with their checksums verified, and the provenance."""
    with Path(path).open("rb") as file:
        parquet = pq.ParquetFile(file, page_checksum_verification=True)
        about = json.loads(parquet.schema_arrow.metadata[_KEY])
        return parquet.read(use_threads=False).to_pandas(use_threads=False), about


def read_column(path: str | os.PathLike[str], name: str) -> list[Any]:
    """Without pandas, which is slow to import."""
    with Path(path).open("rb") as file:
        return pq.ParquetFile(file).read([name], use_threads=False)[name].to_pylist()


def read_metadata(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A table's provenance, with its `columns` and number of `rows`."""
    try:
        with Path(path).open("rb") as file:
            parquet = pq.ParquetFile(file)
            schema, rows = parquet.schema_arrow, parquet.metadata.num_rows
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    except pa.ArrowException:
        raise InputError(f"{path} is not a whole Parquet file. Give one from tables/.") from None
    if _KEY not in (schema.metadata or {}):
        raise InputError(
            f"{path} was not written by mtlength, or was saved again without its notes."
        )
    about = json.loads(schema.metadata[_KEY])
    if about["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {about['format_version']}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade mtlength."
        )
    columns = {
        field.name: {key.decode(): value.decode() for key, value in (field.metadata or {}).items()}
        for field in schema
    }
    return about | {"rows": rows, "columns": columns}
