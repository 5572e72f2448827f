"""Refusing values that are each fine but cannot work together."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from mtlength.calibration.methods import method_named
from mtlength.config import experiments, keys
from mtlength.config.determined import missing_error
from mtlength.config.neurite import check_neurite
from mtlength.config.presets import TYPED
from mtlength.config.schema import CellSettings, Config, Simulation
from mtlength.config.treatments import treatments_of
from mtlength.errors import (
    InputError,
    ParameterError,
    TooLittleTubulinError,
    UnreachableLengthError,
)
from mtlength.model.changes import check_change, check_floor, parameters_named
from mtlength.model.limits import check_engine, check_size, checked_timeline
from mtlength.model.parameters import Model
from mtlength.text import listed

MAX_GAMMAS = 100
MAX_GAMMA = 10
MAX_STRENGTH = 700  # γ × mean length × growth duration; it lifts MAX_GAMMA for a small, quick cell
MAX_GRID_POINTS = 10_000
MAX_TOTAL_REPLICATES = 100_000_000
MAX_SHARDS = 20_000
MAX_KEPT_POSITIONS = 1_000_000_000


def check_config(config: Config) -> None:
    _check_floor(config)
    _check_times(config)
    _check_grid(config)
    with naming_keys():
        model = config.uncalibrated_model.replace(gamma=config.grid.gamma[0])
        if config.data.tables() and model.extensions:  # a fit picks its own engine
            model = model.replace(engine="event")
    with naming_keys(config=config):
        check_engine(model, bool(experiments.steps_of(config)))
    if not config.data.tables():  # data may replace the very values that a calibration refuses
        check_calibration(config)
    with naming_keys(config=config):
        check_size(model, min(config.trajectories.replicates, config.simulation.replicates))
        check_size(model.replace(engine="event"))
    treatments_of(config)
    _check_perturbations(config, model)
    for name, steps in experiments.steps_of(config).items():
        with naming_keys(f"interventions.{name}: "):
            checked_timeline(model, steps, 0, config.simulation.replicates)
    check_neurite(config, model)


def why_unmeasured(config: Config) -> str:
    """What the data lack, so that nothing can be calibrated or predicted; or empty."""
    needed = *keys.KINETICS, keys.MEAN_LENGTH
    absent = [key for key in needed if config.origins.get(key, TYPED).is_stand_in]
    return str(missing_error(absent, has_data=True)) if absent else ""


def check_measured(config: Config) -> None:
    if refusal := why_unmeasured(config):
        raise InputError(refusal)


def check_calibration(config: Config) -> None:
    check_measured(config)
    with naming_keys(config=config):
        check_engine(config.uncalibrated_model, bool(experiments.steps_of(config)))
    name = config.calibration.method
    for gamma in config.grid.gamma:
        try:
            method_named(name).check(config.targets_at(gamma), gamma)
        except UnreachableLengthError as error:
            causes = [keys.MEAN_LENGTH, keys.SPEED_KEY, keys.DURATION]
            causes += ["calibration.method" if name == "paper" else keys.TUBULIN]
            advice = " If you can do without this γ, take it out of grid.gamma."
            message = str(error) + advice * (len(config.grid.gamma) > 1)
            raise _refusal(config, message, *causes, *[keys.GAMMAS] * bool(gamma)) from None
        except TooLittleTubulinError as error:
            causes = [keys.TUBULIN, keys.MICROTUBULES, keys.MEAN_LENGTH]
            raise _refusal(config, str(error), *causes) from None


def _refusal(config: Config, message: str, *causes: str) -> InputError:
    """It owns up to those of its causes that the user never gave. The first is the chief one."""
    origins = {key: config.origins[key] for key in causes if key in config.origins}
    if causes[:1] == ("simulation.duration",) and origins[causes[0]].source == "derived":
        length = config.targets.mean_length
        message += (
            "\nYou gave no simulation.duration. This one is what the slowest point of the grid "
            f"needs to settle. The cell's own mean length, {length:.4g} µm, is "
            f"{length / config.targets.run:.3g} times the distance grown in one phase."
        )
    elif not config.preset and (flys := [key for key in origins if origins[key].preset]):
        message += (
            f"\nYou did not give {listed(flys)}, so the default for a fly's dendrite was used. "
            "For another cell, add `preset: none`, and what you leave out will follow from your "
            "own measurements."
        )
    return InputError(message)


@contextmanager
def naming_keys(place: str = "", config: Config | None = None) -> Iterator[None]:
    """Puts the model's errors in terms of the config, whose defaults they may then own up to."""
    names = {name: f"simulation.{name}" for name in Simulation.model_fields}
    if not place:  # or it is the place that gave the cell's parameter its value
        names |= {name: f"cell.{name}" for name in CellSettings.model_fields}
    try:
        yield
    except ParameterError as error:
        message, causes = place + error.with_keys(names), (names.get(x, x) for x in error.names)
        raise _refusal(config, message, *causes) if config else InputError(message) from None
    except InputError as error:
        raise InputError(f"{place}{error}") from None


def check_speeds(config: Config) -> None:
    plus, minus = config.measured.plus, config.dynamic_ends.get(keys.MINUS)
    if config.growth_factor >= 1:
        message = (
            f"measured.plus.growth_speed is {plus.growth_speed:g} µm/min; it must be above 0 and "
            f"below measured.plus.max_growth_speed, {plus.max_growth_speed:g}."
        )
        raise _refusal(config, message, keys.SPEED_KEY, keys.FASTEST)
    if config.targets.treadmilling >= plus.growth_speed:
        raise InputError(
            f"{keys.TREADMILLING} is {config.targets.treadmilling:g} µm/min; it must be below "
            f"{keys.SPEED_KEY}, {plus.growth_speed:g}, or no microtubule would have any length."
        )
    if minus and minus.max_growth_speed:
        ratio = 1 / config.growth_factor
        minus_ratio = minus.max_growth_speed / minus.growth_speed
        if not math.isclose(ratio, minus_ratio, rel_tol=1e-6):
            message = (
                f"Maximum over mean growth speed is {ratio:.7g} for measured.plus and "
                f"{minus_ratio:.7g} for measured.minus, but both ends share one F½ and so one "
                "ratio. Leave out measured.minus.max_growth_speed, or set it to "
                f"{ratio * minus.growth_speed:.9g}."
            )
            raise _refusal(config, message, keys.SPEED_KEY, keys.FASTEST)


def _check_floor(config: Config) -> None:
    slowest, key = min(
        (end.catastrophe_rate or 1 / end.growth_duration, f"{place}.growth_duration")
        for place, end in config.dynamic_ends.items()
    )
    if (floor := config.cell.min_catastrophe_rate) >= slowest:
        message = (
            f"cell.min_catastrophe_rate is {floor:g} /min; it must be from 0 to below each end's "
            f"catastrophe rate, or 1 / growth_duration: {slowest:.4g} /min."
        )
        raise _refusal(config, message, keys.FLOOR, key)


def _check_times(config: Config) -> None:
    duration = config.simulation.duration
    times = {
        "simulation.burn_in": config.simulation.burn_in,
        "photoconversion.time": config.photoconversion.time,
    }
    late = {
        key: f"{key} is {time:g} min; it must be from 0 to below simulation.duration, "
        f"{duration:g} min."
        for key, time in times.items()
        if time >= duration
    }
    if late:
        raise _refusal(config, "\n".join(late.values()), "simulation.duration", *late)


def _check_grid(config: Config) -> None:
    grid, simulation = config.grid, config.simulation
    scale = config.measured.mean_length * config.measured.plus.growth_duration
    if grid.gamma[-1] > (most := max(MAX_GAMMA, MAX_STRENGTH / scale)):
        raise InputError(f"grid.gamma holds {grid.gamma[-1]:g}; use 0 to {most:.4g} /(µm·min).")
    for axis in ("gamma", "total_tubulin"):
        available = config.chosen(axis, ("all",))
        for value in set(config.chosen(axis, getattr(config.trajectories, axis))) - {*available}:
            closest = min(available, key=lambda other: abs(other - value))
            raise InputError(
                f"trajectories.{axis} holds {value:g}, which is not in grid.{axis}. "
                f"The nearest that is: {closest:g}."
            )

    points = len(grid.gamma) * len(grid.total_tubulin)
    sweeps = len(experiments.perturbation_runs(config)) + len(config.interventions or ())
    sweeps *= len(grid.gamma)
    replicates = (points + sweeps) * simulation.replicates
    replicates += config.convergence.replicates * (len(config.convergence.time_steps_s) + 1)
    kept = min(config.trajectories.replicates, simulation.replicates)
    kept *= len(experiments.kept_points(config)) * config.cell.microtubules
    samples = min(simulation.duration / simulation.sample_interval, 100_000)
    limits = (
        (len(grid.gamma), MAX_GAMMAS, "values of γ", "Shorten grid.gamma"),
        (points + sweeps, MAX_GRID_POINTS, "grid points", "Thin grid or perturbations"),
        (replicates, MAX_TOTAL_REPLICATES, "replicates", "Lower simulation.replicates"),
        (replicates // simulation.shard_size, MAX_SHARDS, "shards", "Raise simulation.shard_size"),
        (int(kept * samples), MAX_KEPT_POSITIONS, "kept positions", "Choose fewer trajectories"),
    )
    for amount, limit, what, remedy in limits:
        if amount > limit:
            raise InputError(f"That is {amount:,} {what}, past the limit of {limit:,}. {remedy}.")


def _check_perturbations(config: Config, model: Model) -> None:
    for run in experiments.perturbation_runs(config):
        (name,) = {**run.values, **run.factors}
        with naming_keys(f"perturbations.{name}: "):
            check_change(model, name, run.values.get(name), run.factors.get(name))
            changed = run.applied_to(model)
            check_floor(changed, parameters_named(name, model))
        step = f"the factor {run.factors[name]:g}" if run.factors else f"{run.values[name]:g}"
        with naming_keys(f"perturbations.{name}, at {step}: ", config):
            check_size(changed)
