"""Files that are named by a hash, which they also hold so that a renamed one is noticed."""

import json
import re
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mtflow.jobs.script_runner import arguments_for, reading, running, unusable
from mtlength.model.parameters import Model, Protocol
from mtlength.storage.files import write_text


def hash_in_name(path: str | Path) -> str | None:
    """Of a calibration or shard, whole or partly written."""
    found = re.fullmatch(r".+-([0-9a-f]{16})\.(npz|json)(\.\w+\.partial)?", Path(path).name)
    return found[1] if found else None


def labelled(path: str, content: Any) -> str:
    return json.dumps({"fingerprint": hash_in_name(path), "content": content}, indent=1)


def content_of(path: str, text: str | bytes) -> Any:
    """What `labelled` wrapped, provided that it was made for this very file."""
    document = json.loads(text)
    if document["fingerprint"] != hash_in_name(path):
        raise unusable(path, "is foreign: it was made by another step, config or version")
    return document["content"]


def read_json(path: str) -> Any:
    with reading(path):
        return content_of(path, Path(path).read_bytes())


def model_from(values: dict[str, Any]) -> Model:
    values = values | {"protocol": Protocol(**values["protocol"])}
    return Model(**values)


def read_model(path: str) -> Model:
    return model_from(read_json(path))


def save_json(compute: Callable[..., Any]) -> None:
    """Run a job whose function returns plain values or a Model."""
    with running() as snakemake:
        (path,) = snakemake.output
        content = compute(**arguments_for(compute, snakemake))
        write_text(path, labelled(path, asdict(content) if isinstance(content, Model) else content))
