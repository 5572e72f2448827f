"""Hashes of a lab's files, by which a change to them is noticed."""

import hashlib
from pathlib import Path

from mtlength.errors import InputError
from mtlength_lab.reading.raw_rows import MAX_FILE_BYTES


def data_hashes(files: list[str]) -> dict[str, str]:
    """SHA-256, by file."""
    hashes = {}
    for name in files:
        try:
            with Path(name).open("rb") as file:  # not all of one that is too large to be accepted
                hashes[name] = hashlib.sha256(file.read(MAX_FILE_BYTES + 1)).hexdigest()
        except OSError as error:
            raise InputError(
                f"data names {name}, which cannot be read: {error.strerror}. Give its path from "
                "the folder of the config that names it, or from the working folder."
            ) from None
    return hashes
