"""Files that appear whole or not at all, and that say which step made them."""

import glob
import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from mtlength.errors import InputError
from mtlength.parameters import Model, Protocol


@dataclass(frozen=True)
class File:
    """An output, with the fingerprint of everything that decides its content."""

    path: str
    fingerprint: str

    def __fspath__(self) -> str:
        return self.path


@contextmanager
def atomic(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yields a path to write, which becomes `path` only if the block finishes."""
    final = Path(path)
    final.parent.mkdir(parents=True, exist_ok=True)
    for abandoned in final.parent.glob(f".{glob.escape(final.name)}.*.partial"):
        abandoned.unlink(missing_ok=True)
    partial = final.with_name(f".{final.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield partial
        with partial.open("rb") as file:
            os.fsync(file.fileno())
        partial.replace(final)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8")


def unusable(file: File, problem: str) -> InputError:
    remedy = "Run" if problem == "is missing" else "Delete it and run"
    return InputError(f"{file.path} {problem}. {remedy} Snakemake again to remake it.")


@contextmanager
def reading(file: File, *damage: type[Exception]) -> Iterator[None]:
    """Turns a failure to read `file` into an error that names it."""
    failures: tuple[type[Exception], ...] = (OSError, EOFError, LookupError, TypeError, ValueError)
    failures += damage
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError:
        raise unusable(file, "is missing") from None
    except failures:
        raise unusable(file, "is truncated, damaged or not one of this workflow's") from None


def content_of(file: File, text: str | bytes) -> Any:
    """What `labelled` wrapped, provided that it was made for this very file."""
    document = json.loads(text)
    if document["fingerprint"] != file.fingerprint:
        raise unusable(file, "is foreign: it was made by another step, config or version")
    return document["content"]


def labelled(file: File, content: Any) -> str:
    return json.dumps({"fingerprint": file.fingerprint, "content": content}, indent=1)


def read_json(file: File) -> Any:
    with reading(file):
        return content_of(file, Path(file).read_bytes())


def model_from(values: dict[str, Any]) -> Model:
    values = values | {"protocol": Protocol(**values["protocol"])}
    return Model(**values)


def write_model(file: File, model: Model) -> None:
    write_text(file, labelled(file, asdict(model)))


def read_model(file: File) -> Model:
    return model_from(read_json(file))
