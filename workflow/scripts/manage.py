"""`mtlength steps`, `step` and `prune`: questions that only the study's rules can answer."""

import contextlib
import io
import json
import os
import sys
from pathlib import Path
from typing import Any, NamedTuple

if (_LIBRARY := Path(__file__).resolve().parents[1] / "lib").is_dir():
    sys.path.insert(0, str(_LIBRARY))  # as workflow/rules/common.smk does

from snakemake.api import SnakemakeApi
from snakemake.settings.types import ConfigSettings, OutputSettings, ResourceSettings

from mtflow.freshness import results_folder, snakemake_internals
from mtflow.freshness.tracking import TrackedStudy, studies
from mtflow.study.config_encodings import readable
from mtlength.errors import InputError, exiting_on_error
from mtlength.storage.files import can_write_in
from mtlength.study import workflow_root
from mtlength.text import nearest


class WorkflowStep(NamedTuple):
    kind: str
    rule: str
    output: str


def read_rules(configs: list[str]) -> Path:
    """From this folder's Snakefile if it uses mtlength, as that may name a config of its own."""
    local = map(Path, ("Snakefile", "snakefile", "workflow/Snakefile", "workflow/snakefile"))
    for snakefile in [
        *[path for path in local if path.is_file()][:1],
        workflow_root() / "Snakefile",
    ]:
        with SnakemakeApi(OutputSettings()) as api, contextlib.redirect_stdout(io.StringIO()):
            try:
                given = ConfigSettings(configfiles=list(map(Path, configs)))
                api.workflow(ResourceSettings(cores=1), given, snakefile=snakefile).list_rules()
            except Exception as error:
                api.print_exception(error)
                sys.exit(1)
        if studies:
            break
    return snakefile


def steps_of(study: TrackedStudy) -> dict[str, WorkflowStep]:
    steps = {}
    rules = snakemake_internals.our_rules(study.workflow)
    for cached in study.cached:
        pattern = study.place.joinpath(*Path(cached.output).parts[-2:])
        kind = "trials" if pattern.match("shards/*.json") else pattern.parent.name.rstrip("s")
        for rule in (rule for rule in rules if Path(rule.output[0]) == pattern):
            for name in cached.jobs:
                path = str(pattern).format(name=name)
                steps[Path(path).stem] = WorkflowStep(kind, rule.name, path)
    for path, rule in study.expected.producers.items():
        if not Path(path).is_relative_to(study.place):
            continue
        kind = {"tables": "tables", "pages": "page"}.get(Path(path).parent.name, "figure")
        steps[Path(path).stem if kind == "figure" else rule.name] = WorkflowStep(
            kind, rule.name, path
        )
    return steps


def run_step(
    steps: dict[str, WorkflowStep], snakefile: Path, configs: list[str], name: str, threads: int
) -> None:
    if name not in steps:
        guess = nearest(name, steps)
        suggestion = f"Did you mean {guess}? " if guess else ""
        raise InputError(f"There is no step {name}. {suggestion}`mtlength steps` lists them.")
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(snakefile), "--force"]
    command += ["--cores", str(threads), "--allowed-rules", steps[name].rule, "--show-failed-logs"]
    command += ["--configfile", *configs] if configs else []
    os.execv(sys.executable, [*command, "--", steps[name].output])


def prune(delete: bool) -> None:
    files: list[Path] = []
    for study in studies.values():
        used = {
            Path(each.output.format(name=name)).name for each in study.cached for name in each.jobs
        }
        files += [study.place / name for name in study.outdated()]
        files += [path for path in results_folder.cache_in(study.place) if path.name not in used]
        files += results_folder.settings_of_release_0_1(study.place)
    megabytes = sum(path.stat().st_size for path in files) / 1e6
    for path in files:
        print(path)
        if delete:
            path.unlink()
    outcome = "deleted" if delete else "outdated or unused; --delete removes them"
    print(f"{len(files)} files ({megabytes:.0f} MB) {outcome}.")


def main(configs: list[str], command: str, **options: Any) -> None:
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    if not can_write_in(Path(cache)):  # Snakemake will not start without one
        os.environ["XDG_CACHE_HOME"] = str(Path(".snakemake/cache").absolute())
    configs = list(map(readable, configs))
    snakefile = read_rules(configs)
    if command == "say":
        notes = (f"Note: {note}" for study in studies.values() for note in study.notes)
        return print(*notes, options["text"], sep="\n")
    if command == "prune":
        with contextlib.ExitStack() as locks:
            for study in studies.values():
                if options["delete"] and study.folder.exists():
                    locks.enter_context(results_folder.locked(study.folder))
            return prune(**options)
    steps = {name: step for study in studies.values() for name, step in steps_of(study).items()}
    if command == "step":
        return run_step(steps, snakefile, configs, **options)
    for name, step in steps.items():
        print(f"{step.kind:<12} {name}")


if __name__ == "__main__":
    with exiting_on_error():
        main(sys.argv[2:], **json.loads(sys.argv[1]))
