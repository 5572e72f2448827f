"""Hashes of the code and the values that decide a result."""

import dataclasses
import hashlib
import json
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from mtlength.pipeline.files import File

PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^ *from mtlength\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def _path_of(module: str) -> Path:
    return PACKAGE.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _read(module: str) -> tuple[bytes, frozenset[str]]:
    """A module's hash, and the modules of this package that it imports."""
    source = _path_of(module).read_bytes()
    named = set()
    for parent, names in _IMPORT.findall(source):
        named.add(parent.decode())
        if not _path_of(parent.decode()).exists():
            named |= {f"{parent.decode()}.{name}" for name in re.findall(r"\w+", names.decode())}
    imported = frozenset(name for name in named if _path_of(name).exists())
    return hashlib.sha256(source).digest(), imported


def modules_used(*modules: str) -> list[str]:
    """These, named without `mtlength.`, and all that they import, however indirectly."""
    found: set[str] = set()
    waiting = set(modules)
    while waiting:
        found.add(module := waiting.pop())
        waiting |= _read(module)[1] - found
    return sorted(found)


@cache
def source_hash(*modules: str) -> str:
    """Of the modules used; with none named, of the whole package."""
    everything = (path.relative_to(PACKAGE).with_suffix("") for path in PACKAGE.rglob("*.py"))
    used = modules_used(*modules or (".".join(path.parts) for path in everything))
    return hashlib.sha256(b"".join(_read(module)[0] for module in used)).hexdigest()[:16]


@cache
def versions(*packages: str) -> dict[str, str]:
    return {package: version(package) for package in packages}


def file_hash(path: str, most_bytes: int) -> str:
    """SHA-256, without reading all of a file that is too large to be accepted."""
    with Path(path).open("rb") as file:
        return hashlib.sha256(file.read(most_bytes + 1)).hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, File):
        return value.fingerprint
    if isinstance(value, BaseModel):
        return value.model_dump()
    if isinstance(value, range):
        return [value.start, value.stop]
    if dataclasses.is_dataclass(value):
        return vars(value)
    raise TypeError(f"Cannot fingerprint {value!r}")


def fingerprint(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=_plain).encode()).hexdigest()[:16]
