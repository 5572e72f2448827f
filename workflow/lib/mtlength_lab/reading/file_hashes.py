"""Hashes of a lab's files, by which a change to them is noticed."""

import hashlib
from pathlib import Path
from typing import Any

from mtlength.errors import InputError
from mtlength_lab.reading.files import files_named
from mtlength_lab.reading.raw_rows import MAX_FILE_BYTES


def data_hashes(data: dict[str, Any]) -> dict[str, str]:
    """SHA-256 by file, for a `data` section as JSON holds it."""
    entries = (each if isinstance(each, list) else [each] for each in data.values())
    hashes = {}
    for name in files_named(*(table["file"] for tables in entries for table in tables if table)):
        try:
            with Path(name).open("rb") as file:  # not all of one that is too large to be accepted
                hashes[name] = hashlib.sha256(file.read(MAX_FILE_BYTES + 1)).hexdigest()
        except OSError as error:
            raise InputError(
                f"data names {name}, which cannot be read: {error.strerror}. Give its path from "
                "the folder of the config that names it, or from the working folder."
            ) from None
    return hashes
