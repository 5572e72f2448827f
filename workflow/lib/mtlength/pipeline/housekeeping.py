"""Keeping a results folder true to one config and one version of the code.

Each step that publishes files has a stamp named after its fingerprint, which is an input of its
rule. A change of settings or code renames the stamp, so Snakemake reruns the step even if its own
records in .snakemake are gone.
"""

import re
from pathlib import Path

from mtlength.pipeline.files import write_text
from mtlength.pipeline.plan import Plan
from mtlength.pipeline.steps import CACHED_KINDS

_PUBLISHED = re.compile(r"(tables|figures|pages)/[\w.+-]+")
_OWN_FILES = ("*.stamp", "config-*.json")
_CACHED = re.compile(r".*-[0-9a-f]{16}\.(npz|json)(\.\w+\.partial)?")


def missing_stamps(plan: Plan) -> list[str]:
    return [stamp for stamp in plan.stamps if not Path(stamp).exists()]


def save_settings(plan: Plan) -> None:
    write_text(plan.settings, plan.config.model_dump_json())


def retire_stale(plan: Plan) -> None:
    """Delete the outputs of stamps that are no longer current, and write those that are."""
    current = {Path(path).name for path in (*plan.stamps, plan.settings)}
    settings = Path(plan.settings).parent
    for path in [each for pattern in _OWN_FILES for each in settings.glob(pattern)]:
        if path.name not in current:
            listed = path.read_text(errors="replace").split() if path.suffix == ".stamp" else []
            for output in filter(_PUBLISHED.fullmatch, listed):
                print(f"out of date: {output}")
                (plan.folder / output).unlink(missing_ok=True)
            path.unlink()
    for step in plan.steps.values():
        if step.kind not in CACHED_KINDS and not Path(step.stamp).exists():
            for output in step.outputs:  # of unknown origin, if their stamp was lost
                Path(output).unlink(missing_ok=True)
            outputs = (Path(path).relative_to(plan.folder).as_posix() for path in step.outputs)
            write_text(step.stamp, "\n".join(outputs) + "\n")


def prune(plan: Plan) -> list[Path]:
    """Delete the calibrations and shards that this config does not use, and return them."""
    used = {Path(path).name for step in plan.steps.values() for path in step.outputs}
    unused = [
        path
        for folder in ("calibrations", "shards")
        for path in (plan.folder / folder).glob("*")
        if _CACHED.fullmatch(path.name) and path.name not in used
    ]
    for path in unused:
        path.unlink()
    return unused
