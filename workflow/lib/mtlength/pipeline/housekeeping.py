"""Keeping a results folder true to one config and one version of the code.

Each step that publishes files has a stamp, which is named after its fingerprint, lists those files
and is an input of its rule. A change of settings or code renames the stamp, so Snakemake reruns the
step even if its own records are gone. Only files that a stamp lists are ever deleted.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from mtlength.pipeline.files import write_text
from mtlength.pipeline.plan import Plan
from mtlength.pipeline.steps import CACHED_KINDS, Step

_PUBLISHED = re.compile(r"(tables|figures|pages)/[\w.+-]+")
_FINGERPRINT = "-[0-9a-f]{16}"


def _named(folder: Path, pattern: str) -> list[Path]:
    return [path for path in folder.glob("*") if re.fullmatch(pattern, path.name)]


def missing_stamps(plan: Plan) -> list[str]:
    return [stamp for stamp in plan.stamps if not Path(stamp).exists()]


def _retire(folder: Path, stamps: Iterable[Path]) -> list[str]:
    deleted = []
    for stamp in stamps:
        for output in filter(_PUBLISHED.fullmatch, stamp.read_text(errors="replace").split()):
            if (folder / output).exists():
                (folder / output).unlink()
                deleted.append(output)
        stamp.unlink()
    return deleted


def start_run(plan: Plan) -> list[str]:
    """Save the settings that jobs read, and delete and return what is out of date."""
    settings = Path(plan.settings)
    for earlier in _named(settings.parent, rf"config{_FINGERPRINT}\.json"):
        earlier.unlink()
    write_text(settings, plan.config.model_dump_json())
    current = {Path(stamp).name for stamp in plan.stamps}
    stamps = _named(settings.parent, rf".+{_FINGERPRINT}\.stamp")
    return _retire(plan.folder, (stamp for stamp in stamps if stamp.name not in current))


def stamp(step: Step) -> None:
    """Claim a step's outputs for its present fingerprint, retiring those of any other."""
    if step.kind not in CACHED_KINDS and not Path(step.stamp).exists():
        others = rf"{re.escape(step.name)}{_FINGERPRINT}\.stamp"
        _retire(step.folder, _named(Path(step.stamp).parent, others))
        outputs = (Path(path).relative_to(step.folder).as_posix() for path in step.outputs)
        write_text(step.stamp, "\n".join(outputs) + "\n")


def stamp_all(plan: Plan) -> None:
    for step in plan.steps.values():
        stamp(step)
    if not Path(plan.study_stamp).exists():
        write_text(plan.study_stamp, "")


def unused_cache(plan: Plan) -> list[Path]:
    """The calibrations and shards that this config does not use."""
    used = {Path(path).name for step in plan.steps.values() for path in step.outputs}
    cached = rf".+{_FINGERPRINT}\.(npz|json)(\.\w+\.partial)?"
    found = _named(plan.folder / "calibrations", cached) + _named(plan.folder / "shards", cached)
    return [path for path in found if path.name not in used]
