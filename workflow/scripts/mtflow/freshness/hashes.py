"""Hashes of the code and the values that decide a result."""

import ast
import dataclasses
import hashlib
import json
import sys
import zlib
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from mtflow.code_locations import HANDOVER, PACKAGES

# Those whose version can change a number or a picture.
_LIBRARIES = {"numpy", "scipy", "numba", "matplotlib", "plotly"}
_HAS_DOCSTRING = (ast.Module, ast.ClassDef, ast.FunctionDef)


class Source(NamedTuple):
    digest: str  # blind to comments, docstrings and layout
    imports: frozenset[str]  # every dotted name that may be a module
    checksum: int  # of its bytes


def _syntax(node: Any) -> Any:
    """What `ast.dump` would show, in a third of the time."""
    if type(node) is list:
        return [_syntax(each) for each in node]
    if isinstance(node, ast.AST):
        return type(node).__name__, [_syntax(getattr(node, name)) for name in node._fields]
    return node


@cache
def read_source(path: Path) -> Source:
    text = path.read_bytes() if path.exists() else b""
    try:
        tree = ast.parse(text)
    except SyntaxError:  # for its own job to report, and no other
        return Source("unfinished", frozenset(), zlib.crc32(text))
    imports = set()
    statements: list[Any] = [tree]
    for node in statements:
        if isinstance(node, ast.Import):
            imports |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module:
            imports |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, _HAS_DOCSTRING) and ast.get_docstring(node, clean=False) is not None:
            del node.body[0]
        for block in ("body", "orelse", "handlers", "finalbody", "cases"):
            statements += getattr(node, block, [])
    return Source(
        hashlib.sha256(repr(_syntax(tree)).encode()).hexdigest(),
        frozenset(imports),
        zlib.crc32(text),
    )


@cache
def _files_of(module: str, beside: Path) -> list[Path]:
    """Of one of our packages, or of a module in the script's own folder."""
    top, *parts = module.split(".")
    stem = PACKAGES.get(top, beside / top).joinpath(*parts)
    return [
        path
        for path in (stem.with_suffix(".py"), stem / "__init__.py")
        if path.is_file() and path != HANDOVER
    ]


@cache
def _imported_files(path: Path, beside: Path) -> list[Path]:
    imports = sorted(read_source(path).imports)
    if path.parent != beside:
        imports = [module for module in imports if module.partition(".")[0] in PACKAGES]
    return [file for module in imports for file in _files_of(module, beside)]


def files_used(script: Path) -> list[Path]:
    """The script and all of our code that it imports, however indirectly."""
    found, seen = [script], {script}
    for path in found:
        new = set(_imported_files(path, script.parent)) - seen
        found += sorted(new)
        seen |= new
    return found


_version = cache(version)


@cache
def code_hash(script: Path) -> str:
    sources = [read_source(path) for path in files_used(script)]
    imported = {module.partition(".")[0] for source in sources for module in source.imports}
    versions = {name: _version(name) for name in sorted(imported & _LIBRARIES)}
    return fingerprint(sorted(source.digest for source in sources), versions)


class CodeSnapshot:
    """A script's code as it was when Snakemake worked out its fingerprint, for its job to check."""

    def __init__(self, script: Path) -> None:
        self._python = sys.version_info[:2]
        self._files = {str(path): read_source(path) for path in files_used(script)}

    def __repr__(self) -> str:
        return f"{len(self._files)} files"

    def has_changed(self) -> bool:
        """Under another Python the syntax trees differ anyway, so there any edit counts."""
        for file, old in self._files.items():
            if zlib.crc32(Path(file).read_bytes()) == old.checksum:
                continue
            if sys.version_info[:2] != self._python or read_source(Path(file)).digest != old.digest:
                return True
        return False


def forget_code() -> None:
    """A process that reads the rules again, as a notebook may, must see any edits since."""
    for cached in (read_source, _files_of, _imported_files, code_hash):
        cached.cache_clear()


def _plain(value: Any) -> Any:
    if hasattr(value, "model_dump"):  # pydantic, which most jobs need not load
        return value.model_dump()
    if dataclasses.is_dataclass(value):
        return vars(value)
    return repr(value)


def fingerprint(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=_plain).encode()).hexdigest()[:16]


def content_hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
