"""A neurite's surveys and shards, which like calibrations are named by a hash."""

from dataclasses import replace
from pathlib import Path

from mtflow.jobs import costs
from mtflow.jobs.cached_jobs import CachedJobs, divided
from mtlength.config.experiments import all_steps_of
from mtlength.config.neurite import neurite_of
from mtlength.config.schema import Config
from mtlength.model.runs import Run
from mtlength.text import spell
from mtlength_neurite.layout import Neurite

_FILMS = 100


class NeuriteJobs:
    def __init__(self, results: Path, config: Config) -> None:
        self.surveys = CachedJobs(
            results / "calibrations/neurite-{name}.json", "survey_neurite_wrapper.py"
        )
        self.shards = CachedJobs(results / "neurites/{name}.npz", "simulate_neurite_wrapper.py")
        self.neurite = Neurite.of(neurite_of(config))
        self._config = config

    def survey_of(self, gamma: float, calibration: str) -> str:
        config = self._config
        return self.surveys.add(
            f"gamma_{spell(gamma)}",
            costs.of_neurites(config, self.neurite, None),
            calibration,
            protocol=replace(config.protocol, replicates=1),
            neurite=self.neurite,
            growth_factor=config.growth_factor,
        )

    def shards_of(self, gamma: float, survey: str) -> list[str]:
        """The unchanged neurite's run, and then each intervention's."""
        config, numbers = self._config, range(self._config.simulation.replicates)
        runs = [Run(numbers, keep=_FILMS)]
        runs += [Run(numbers, intervention=list(x)) for x in all_steps_of(config).values()]
        return [
            self.shards.add(
                f"neurite-gamma_{spell(gamma)}-{number:04}",
                costs.of_neurites(config, self.neurite, part),
                survey,
                neurite=self.neurite,
                runs=part,
            )
            for number, part in enumerate(divided(runs, config.simulation.shard_size), start=1)
        ]
