"""Calibrations and shards: files named by a hash of all that decides them.

They can be reused by any config, and can never be out of date.
"""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.io import ancient

from mtflow.code_locations import SCRIPTS
from mtflow.freshness.hashes import code_hash, fingerprint
from mtflow.jobs import costs
from mtflow.jobs.cache_files import hash_in_name
from mtflow.jobs.costs import Cost
from mtflow.study.estimates import why_uncalibrated
from mtlength.config.schema import Config
from mtlength.model.parameters import Model, Protocol
from mtlength.model.runs import Run
from mtlength.model.targets import Targets
from mtlength.text import spell


class Job(NamedTuple):
    calibration: list[str]  # its one input, if it has any
    params: dict[str, Any]
    cost: Cost


def _date(path: Path) -> float:
    return path.stat().st_mtime if path.exists() else math.inf


class CachedJobs:
    """The jobs of one rule, by its wildcard `name`. The methods that take wildcards serve it."""

    def __init__(self, output: Path, wrapper: str) -> None:
        self.output = str(output)
        self.place: Callable[[str], Path] = Path  # `tracking.track` allows for a module's prefix
        self.jobs: dict[str, Job] = {}
        self._script = SCRIPTS / "wrappers" / wrapper

    def add(self, label: str, cost: Cost, calibration: str | None = None, **params: Any) -> str:
        """The file that such a job writes."""
        mark = fingerprint(code_hash(self._script), hash_in_name(calibration or ""), params)
        self.jobs[f"{label}-{mark}"] = Job([calibration] if calibration else [], params, cost)
        return self.output.format(name=f"{label}-{mark}")

    def _job(self, wildcards: Any) -> Job:
        if wildcards.name not in self.jobs:
            sys.exit(
                f"Error: no step is called {wildcards.name}. `mtlength steps` lists them. If the "
                "config or the code changed during a run, run Snakemake again."
            )
        return self.jobs[wildcards.name]

    def calibration(self, wildcards: Any) -> list[str]:
        """`ancient` if it is newer than the job's file, as it may be in a copy.

        Not always: when Snakemake reruns an ancient input, it overlooks all that is downstream.
        """
        made = self.place(self.output.format(name=wildcards.name))
        return [
            ancient(path) if _date(made) < _date(self.place(path)) < math.inf else path
            for path in self._job(wildcards).calibration
        ]

    def param(self, name: str) -> Callable[[Any], Any]:
        return lambda wildcards: self._job(wildcards).params[name]

    def threads(self, wildcards: Any) -> int:
        return self._job(wildcards).cost.threads

    def mem_mb(self, wildcards: Any, threads: int, attempt: int) -> int:
        return self._job(wildcards).cost.mem_mb(wildcards, threads, attempt)

    def runtime(self, wildcards: Any, threads: int, attempt: int) -> int:
        return self._job(wildcards).cost.runtime(wildcards, threads, attempt)


class Calibrations:
    def __init__(self, folder: Path, config: Config) -> None:
        self.paper = CachedJobs(folder / "paper-{name}.json", "calibrate_paper_wrapper.py")
        self.matched = CachedJobs(folder / "matched-{name}.json", "calibrate_matched_wrapper.py")
        self._config = config
        self._is_checked = False

    def of(self, gamma: float, method: str, targets: Targets | None = None) -> str:
        """For the config's targets, unless others are given."""
        config, label = self._config, f"gamma_{spell(gamma)}"
        targets = targets or config.targets_at(gamma)
        if method == "paper":
            return self.paper.add(label, Cost(), targets=targets, gamma=gamma)
        protocol = Protocol(seed=config.seed, start=config.simulation.start)  # it uses nothing else
        return self.matched.add(
            label, costs.of_matching(config), targets=targets, gamma=gamma, protocol=protocol
        )

    def check_targets(self, wildcards: Any) -> list[str]:
        """An input function with no files: it is called before any job, and only if needed."""
        if not self._is_checked and (refusal := why_uncalibrated(self._config)):
            sys.exit(f"Error: {refusal}\nThe target `fit` does not need this, and can be run.")
        self._is_checked = True
        return []


def _even_slices(count: int, most: int) -> list[slice]:
    parts = math.ceil(count / most)
    return [slice(count * part // parts, count * (part + 1) // parts) for part in range(parts)]


def divided(runs: list[Run], shard_size: int) -> list[list[Run]]:
    """Shards of at most `shard_size` replicates: of several runs, or of part of one."""
    pieces = [
        replace(run, replicates=run.replicates[part])
        for run in runs
        for part in _even_slices(len(run.replicates), shard_size)
    ]
    largest = max((len(piece.replicates) for piece in pieces), default=1)
    return [pieces[part] for part in _even_slices(len(pieces), shard_size // largest)]


class Shards(CachedJobs):
    def __init__(self, output: Path, config: Config) -> None:
        super().__init__(output, "simulate_wrapper.py")
        self._config = config

    def of(
        self,
        label: str,
        source: str | Model,
        runs: list[Run],
        protocol: Protocol | None = None,
        smallest: int = 1,
    ) -> list[str]:
        """The shards that hold these runs of a calibration's model, or of the model given.

        `smallest` is a floor on simulation.shard_size, which is chosen with the grid in mind.
        """
        # A run says how many replicates it has, so that number must not enter the hash.
        protocol = replace(protocol or self._config.protocol, replicates=1)
        rough = self._config.uncalibrated_model.replace(protocol=protocol)
        model = source.replace(protocol=protocol) if isinstance(source, Model) else None
        calibration = None if isinstance(source, Model) else source
        parts = divided(runs, max(self._config.simulation.shard_size, smallest))
        return [
            self.add(
                f"{label}-{number:04}",
                costs.of_simulating(part, rough),
                calibration,
                model=model,
                protocol=protocol,
                runs=part,
            )
            for number, part in enumerate(parts, start=1)
        ]

    def for_each(
        self, label: str, calibrations: dict[float, str], runs: list[Run], **options: Any
    ) -> list[str]:
        """The same runs at each γ."""
        return [
            shard
            for gamma, calibration in calibrations.items()
            for shard in self.of(f"{label}-gamma_{spell(gamma)}", calibration, runs, **options)
        ]
