"""Keeping an outdated result from being used, without ever deleting it.

Snakemake reruns a rule whose params changed, but only while it has its records in .snakemake, and
`--touch` overrides those. So each result holds a fingerprint of its rule's params, code and inputs,
worked out from the rules themselves, and a rule whose results hold another is always rerun.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

from snakemake.io import ancient

from mtflow import finish_loading
from mtflow.freshness import results_folder, snakemake_internals
from mtflow.freshness.hashes import CodeSnapshot, code_hash, content_hash, fingerprint
from mtflow.jobs.cache_files import hash_in_name
from mtflow.jobs.cached_jobs import CachedJobs
from mtflow.jobs.result_files import fingerprint_in
from mtflow.jobs.script_runner import TRACKING
from mtflow.study import run_messages
from mtflow.study.job_environment import job_environment
from mtflow.study.settings import check_unchanged
from mtlength.config.schema import Config
from mtlength.errors import exiting_on_error

# An empty folder, whose date is the one way to make Snakemake rerun a job that it has no record of.
_TRIGGER = ".snakemake/mtlength/results-outdated"

# By results folder: a parent workflow may hold several.
studies: dict[Path, "TrackedStudy"] = {}


class Fingerprints:
    """What the results of the rules read so far should hold."""

    def __init__(self, workflow: Any, directory: Path) -> None:
        rules = [
            rule for rule in snakemake_internals.our_rules(workflow) if not rule.has_wildcards()
        ]
        self.producers = {str(path): rule for rule in rules for path in rule.output}
        self._directory = directory
        self._known: dict[str, str] = {}

    def of(self, rule: Any) -> str:
        if rule.name not in self._known:
            params = {name: value for name, value in rule.params.items() if name not in TRACKING}
            inputs = [self._identity(path) for path in rule.input if not callable(path)]
            code = code_hash(snakemake_internals.script_of(rule))
            self._known[rule.name] = fingerprint(code, params, inputs)
        return self._known[rule.name]

    def _identity(self, path: str) -> str:
        """What stands for an input's content, wherever the results folder is."""
        if path in self.producers:
            return f"{Path(path).name} {self.of(self.producers[path])}"
        return hash_in_name(path) or content_hash(self._directory / path)

    def of_inputs(self, rule: Any) -> dict[str, str]:
        return {
            name: self.of(self.producers[path])
            for name, path in rule.input.items()
            if isinstance(path, str) and path in self.producers
        }

    def is_current(self, path: str | Path) -> bool:
        rule, found = self.producers.get(str(path)), fingerprint_in(self._directory / path)
        return rule is not None and found is not None and found == self.of(rule)


class TrackedStudy:
    """One results folder and the rules that fill it."""

    def __init__(
        self,
        workflow: Any,
        settings: Config,
        config: dict[str, Any],
        cached: tuple[CachedJobs, ...],
    ) -> None:
        self.workflow, self.settings, self.cached = workflow, settings, cached
        prefixed = snakemake_internals.prefixer(workflow)
        self.place = prefixed(settings.results_dir)  # as the rules spell it
        self.folder = self.place.resolve()
        self._trigger = prefixed(_TRIGGER)
        self.notes: list[str] = []  # for the start of a run, after the config's own
        self._config = config
        self._directory = Path.cwd()  # --directory is undone before the end
        self._has_begun = self._has_run = False
        self._run: ExitStack | None = None  # what to undo when the run in progress ends
        snakemake_internals.around_runs(workflow, self._running)

    @cached_property
    def expected(self) -> Fingerprints:
        """Not for use while parsing, when a parent workflow may yet change some rules."""
        return Fingerprints(self.workflow, self._directory)

    def outdated(self) -> list[str]:
        """By their paths within the folder."""
        names = results_folder.results_in(self.folder)
        return [name for name in names if not self.expected.is_current(self.place / name)]

    def orphans(self) -> list[Path]:
        """Results that no rule makes with this config, which Snakemake would take for raw data."""
        made = Fingerprints(self.workflow, self._directory).producers
        names = results_folder.results_in(
            self.folder, skip=lambda name: str(self.place / name) in made
        )
        return [Path(self.settings.results_dir, name) for name in names]

    def refuse_orphans(self, wildcards: Any) -> NoReturn:
        sys.exit(
            "Error: a target needs one of these, which are out of date and are not made with this "
            f"config: {', '.join(map(str, self.orphans()))}. Use the config that made them."
        )

    def watch(self, rule: Any) -> None:
        # Snakemake reruns nothing for a change in a param whose function takes `output`.
        def code(wildcards: Any, output: Any) -> CodeSnapshot:
            return CodeSnapshot(snakemake_internals.script_of(rule))

        if rule.has_wildcards():  # its outputs are named by their hash
            snakemake_internals.add_to(rule, lambda wildcards: self._begin(), code=code)
            return
        if any(map(callable, (*rule.input, *rule.params))):
            sys.exit(f"Error: rule {rule.name} needs plain inputs and params, not functions.")
        # When Snakemake reruns an ancient input it skips this rule unseen, so that must be safe.
        for path in snakemake_internals.ancient_inputs(rule):
            if not all(map(Fingerprints(self.workflow, self._directory).is_current, rule.output)):
                snakemake_internals.make_ordinary(path)
        snakemake_internals.add_to(
            rule,
            lambda wildcards: [*self._begin(), self._trigger_for(rule)],
            code=code,
            fingerprint=lambda wildcards: self.expected.of(rule),
            input_fingerprints=lambda wildcards: self.expected.of_inputs(rule),
        )

    def _trigger_for(self, rule: Any) -> str:
        """An input that is newer than the rule's results if they are outdated, and else ancient."""
        self._trigger.mkdir(parents=True, exist_ok=True)
        dates = [
            Path(path).stat().st_mtime
            for path in rule.output
            if Path(path).exists() and not self.expected.is_current(path)
        ]
        if dates and self._trigger.stat().st_mtime <= max(dates):
            os.utime(self._trigger)
        return _TRIGGER if dates else ancient(_TRIGGER)

    @contextmanager
    def _running(self) -> Iterator[None]:
        self._has_begun, self._has_run = False, True
        try:
            with ExitStack() as self._run, job_environment():
                yield
        finally:
            self._run, self._has_begun = None, False
            snakemake_internals.cancel_scheduler_timers()

    def _begin(self) -> list[str]:
        """Called as an input function with no files: before any job, if one of ours is wanted."""
        if self._has_begun:
            return []
        if snakemake_internals.has_started_running(self.workflow) and not self._has_run:
            sys.exit(
                "Error: this run began without passing through mtlength's wrapper of "
                "`workflow.execute`, so its results would be neither locked nor safely backed up. "
                "Use a version of Snakemake that mtlength allows, and leave that wrapper in place."
            )
        self._has_begun = True
        with exiting_on_error():
            check_unchanged(self.settings, self._config)
            if self._run is None:  # a report, a summary or an unlocking
                return []
            snakemake_internals.confine_backups(self.workflow)
            if snakemake_internals.is_main_process(self.workflow):
                if not snakemake_internals.is_dry_run(self.workflow):
                    self._run.enter_context(results_folder.locked(self.folder))
                for message in run_messages.beforehand(self.settings, self.notes):
                    print(message, file=sys.stderr)
                self._run.callback(self._end, time.time())
        return []

    def _end(self, started: float) -> None:
        def made(pattern: str) -> list[Path]:
            return [
                path
                for path in self.folder.glob(pattern)
                if path.stat().st_mtime >= started
                and self.expected.is_current(self.place / path.relative_to(self.folder))
            ]

        for finding in run_messages.findings(self.settings, made("tables/*.parquet")):
            print(finding, file=sys.stderr)
        for warning in run_messages.missing_characters(made("figures/*.png")):
            print(warning, file=sys.stderr)
        if outdated := self.outdated():
            print(run_messages.outdated(self.place, outdated), file=sys.stderr)
        for invitation in run_messages.invitations(self.place, made("pages/*.html")):
            print(invitation, file=sys.stderr)


def track(
    workflow: Any, settings: Config, config: dict[str, Any], *cached: CachedJobs
) -> TrackedStudy:
    """Give each rule that was just read its fingerprint, and an input that enforces it."""
    place = snakemake_internals.prefixer(workflow)(settings.results_dir)
    study = studies.get(place.resolve())
    if study is None or study.workflow is not workflow:
        study = studies[place.resolve()] = TrackedStudy(workflow, settings, config, cached)
    elif study.settings != settings:
        sys.exit(f"Error: two modules write to {place}. Give each its own results_dir.")
    for jobs in cached:
        jobs.place = snakemake_internals.prefixer(workflow)
    for rule in snakemake_internals.our_rules(workflow, only_new=True):
        study.watch(rule)
    finish_loading()
    return study
