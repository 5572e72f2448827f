"""The points and runs that a config names."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from mtlength.config.schema import Config
from mtlength.errors import InputError
from mtlength.model import limits
from mtlength.model.changes import CHANGEABLE, of_the_cell
from mtlength.model.parameters import Model
from mtlength.model.runs import Run


def kept_points(config: Config) -> list[tuple[float, float]]:
    """The (γ, tubulin) whose trajectories go into the tables."""
    return [
        (gamma, tubulin)
        for gamma in config.chosen("gamma", config.trajectories.gamma)
        for tubulin in config.chosen("total_tubulin", config.trajectories.total_tubulin)
    ]


def perturbation_runs(config: Config) -> list[Run]:
    replicates = range(config.simulation.replicates)
    runs = []
    for name, sweep in (config.perturbations or {}).items():
        runs += [Run(replicates, values={name: value}) for value in sweep.values or ()]
        runs += [Run(replicates, factors={name: factor}) for factor in sweep.factors or ()]
    return runs


def all_steps_of(config: Config) -> dict[str, Any]:
    """Of each intervention, as plain values."""
    return config.model_dump(include={"interventions"}, exclude_none=True).get("interventions", {})


def steps_of(config: Config) -> dict[str, Any]:
    """For the cell with no walls, which leaves out an intervention on polarity alone."""
    steps = all_steps_of(config)
    return {name: own for name in steps if (own := of_the_cell(steps[name])) or not steps[name]}


def intervention_runs(config: Config) -> list[Run]:
    """In the config's order."""
    replicates = range(config.simulation.replicates)
    return [Run(replicates, intervention=list(steps)) for steps in steps_of(config).values()]


def rough_models(config: Config) -> Iterator[Model]:
    """Roughly those that are run. Any that cannot be is left for the checks to refuse."""
    with suppress(InputError):
        yield (model := config.targets.model(0, rescue_rate=1, free=1))
        for run in perturbation_runs(config):
            if {*run.values, *run.factors} <= CHANGEABLE.keys():
                yield run.applied_to(model)


def most_samples(config: Config, models: list[Model], kept: int) -> float:
    """Only the first model keeps trajectories."""
    most = [
        limits.most_samples(model.microtubules, kept if index == 0 else 0)
        for index, model in enumerate(models)
    ]
    if config.interventions or config.neurite:
        most.append(limits.MAX_FOLLOWED / config.simulation.replicates)
    return min(most, default=math.inf)


def longest_run(config: Config) -> float:
    """Just under the duration at which the study is refused, if nothing else is changed."""
    models, simulation = list(rough_models(config)), config.simulation
    samples = most_samples(
        config, models, min(config.trajectories.replicates, simulation.replicates)
    )
    steps = limits.MAX_STEPS if simulation.engine == "fixed_step" else math.inf
    return 0.999 * min(
        samples * simulation.sample_interval,
        steps * simulation.time_step_s / 60,
        *map(limits.longest_duration, models),
    )
