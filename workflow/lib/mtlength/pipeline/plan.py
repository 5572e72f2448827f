"""The steps of a study, and the means of adding them. `stages` decides which there are."""

import sys
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from mtlength.config.schema import Config
from mtlength.parameters import Model, Protocol
from mtlength.pipeline.files import File
from mtlength.pipeline.fingerprint import fingerprint
from mtlength.pipeline.sharding import cost_of, divide
from mtlength.pipeline.steps import CACHED_KINDS, Cost, Step, new_step
from mtlength.runs import Run
from mtlength.text import spell

TARGETS = ("all", "validation", "fit", "proof")
# Figure 9 and the validation have many more replicates a point than the grid that sets shard_size.
_SMALLEST_SIDE_SHARD = 1000


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.folder = Path(config.results_dir)
        self.steps: dict[str, Step] = {}
        self.targets: dict[str, list[str]] = {target: [] for target in TARGETS}
        self.target = "all"  # which the steps now being added belong to
        # Figures and pages by the job that draws them: starting one takes longer than a figure.
        self.drawings: dict[str, list[Step]] = {}
        self._tables: dict[str, File] = {}
        # A run says how many replicates it has, so that number must not enter fingerprints.
        self.protocol = replace(config.protocol, replicates=1)

    @cached_property
    def settings(self) -> str:
        """The resolved config, which is what jobs read."""
        return str(self.folder / "settings" / f"config-{fingerprint(self.config)}.json")

    @cached_property
    def rough_model(self) -> Model:
        """Uncalibrated, but right for estimating costs."""
        model = self.config.targets.model(0, rescue_rate=1, free=1)
        return model.replace(protocol=self.protocol)

    def of_kind(self, kind: str) -> list[Step]:
        return [step for step in self.steps.values() if step.kind == kind]

    @property
    def _step_stamps(self) -> list[str]:
        return [step.stamp for step in self.steps.values() if step.kind not in CACHED_KINDS]

    @property
    def study_stamp(self) -> str:
        """Renamed by any change, so that even removing a step starts a run that cleans up."""
        mark = fingerprint([Path(stamp).name for stamp in self._step_stamps])
        return str(self.folder / "settings" / f"study-{mark}.stamp")

    @property
    def stamps(self) -> list[str]:
        return [*self._step_stamps, self.study_stamp]

    # For rules whose wildcard `name` says which step a job is.

    def step(self, wildcards: Any) -> Step:
        if wildcards.name not in self.steps:
            sys.exit(f"Error: no step is called {wildcards.name}. `mtlength steps` lists them.")
        return self.steps[wildcards.name]

    def inputs(self, wildcards: Any) -> list[str]:
        return self.step(wildcards).inputs

    def mem_mb(self, wildcards: Any, threads: int, attempt: int) -> int:
        return self.step(wildcards).mem_mb(wildcards, threads, attempt)

    def runtime(self, wildcards: Any, threads: int, attempt: int) -> int:
        return self.step(wildcards).runtime(wildcards, threads, attempt)

    # For the stages.

    def add(
        self, kind: str, name: str, function: str, arguments: dict[str, Any], **options: Any
    ) -> Step:
        step = new_step(self.folder, kind, name, function, arguments, **options)
        self.steps[step.name] = step
        if kind not in CACHED_KINDS:
            self.targets[self.target] += step.outputs
        return step

    def calibration(self, gamma: float, method: str | None = None) -> File:
        method = method or self.config.calibration.method
        arguments: dict[str, Any] = {"targets": self.config.targets, "gamma": gamma}
        cost = None
        if method == "matched":
            arguments["protocol"] = Protocol(seed=self.config.seed)  # it uses nothing else
            cost = Cost(
                60 + self.config.cell.microtubules / 20, self.config.cell.microtubules / 100
            )
        name, function = f"{method}-gamma_{spell(gamma)}", f"calibration.{method}:calibrate"
        return self.add("calibration", name, function, arguments, cost=cost).file

    def shards(
        self, name: str, model: File | Model, runs: list[Run], protocol: Protocol | None = None
    ) -> list[File]:
        protocol = protocol or self.protocol
        size = self.config.simulation.shard_size
        if not name.startswith(("grid", "perturbations")):
            size = max(size, _SMALLEST_SIDE_SHARD)
        rough = self.rough_model.replace(protocol=protocol)
        return [
            self.add(
                "shard",
                f"{name}-{number:04}",
                "pipeline.simulate:simulate",
                {"model": model, "protocol": protocol, "runs": part},
                cost=cost_of(part, rough),
            ).file
            for number, part in enumerate(divide(runs, size), start=1)
        ]

    def tables(
        self, name: str, function: str, names: str, arguments: dict[str, Any], **options: Any
    ) -> None:
        stems = tuple(names.split())
        step = self.add("tables", name, function, arguments, stems=stems, **options)
        self._tables |= dict(zip(stems, step.files.values(), strict=True))

    def table(self, name: str) -> File:
        return self._tables[name]

    def figure(
        self, job: str, name: str, function: str, tables: str = "", **arguments: Any
    ) -> None:
        step = self.add("figure", name, f"figures.{function}", self._named(tables) | arguments)
        self.drawings.setdefault(f"draw_{job}", []).append(step)

    def page(self, job: str, name: str, tables: str, **arguments: Any) -> None:
        arguments = self._named(tables) | arguments
        step = self.add("page", f"{name}_page", f"pages.study:{name}", arguments, stems=(name,))
        self.drawings.setdefault(f"draw_{job}", []).append(step)

    def _named(self, tables: str) -> dict[str, File]:
        """Each table as an argument of its own name, or with `argument=table` of another."""
        return {
            each.partition("=")[0]: self.table(each.rpartition("=")[2]) for each in tables.split()
        }
