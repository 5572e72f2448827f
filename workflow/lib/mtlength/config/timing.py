"""How long a cell's runs last and how they are sampled, from the exact theory."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from numpy.linalg import LinAlgError

from mtlength.calibration import limit
from mtlength.config.experiments import most_samples, rough_models
from mtlength.config.proportions import Rule, derived, rough_half_time
from mtlength.config.reach import setting_the_scales
from mtlength.config.schema import Config
from mtlength.errors import InputError
from mtlength.model import limits
from mtlength.text import rounded
from mtlength.theory import mean_field
from mtlength.theory.settling import approach, time_to_settle
from mtlength.theory.transport import FOREVER

# In cycles of growth and shrinkage, of which the paper's runs have 75.
_LONGEST_EMPTY_START, _LEAST_OBSERVED, _MOST_OBSERVED = 400, 60, 2500
_MOST_PHASES = 10_000  # observed; a cycle costs more to simulate if growth is a small part of it
_MARGIN = 1.2  # for the coarse mesh, and the grid points in between
_SAMPLES_A_HALF_TIME = 6
_MOST_SAMPLES = 2500
_KEPT_POSITIONS = 150_000  # at a grid point
_CONVERGENCE_STEPS = 200 * 18_000  # the paper's cell's, at its own time step


class _Pace(NamedTuple):
    """Of one grid point, as N → ∞."""

    is_baseline: bool  # at the lowest γ and the cell's own tubulin
    mean_length: float
    mean_settles: float
    spread_settles: float

    def wait(self, start: str) -> float:
        """From the steady state too, a cell of N needs time to reach its own, which is near it."""
        return _MARGIN * (self.mean_settles if start == "steady" else self.spread_settles)


def _paces(config: Config) -> Iterator[_Pace]:
    """Of the grid's extremes and the cell itself. The first is a floor under them all."""
    least = 10 * config.targets.cycle
    yield _Pace(True, config.measured.mean_length, least, least)
    for gamma in config.chosen("gamma", ("lowest", "highest")):
        cells = setting_the_scales(config, gamma)
        models = (limit.attempt(targets, gamma, 128, quick=True) for targets in cells)
        if not (base := next(filter(None, models), None)):
            continue
        for tubulin in config.chosen("total_tubulin", ("lowest", "baseline", "highest")):
            model = base.replace(total_tubulin=tubulin)
            try:
                times, ratios = approach(model, with_spread=True)
                steady = mean_field.steady(model, mean_field.transport_for(model, 64, quick=True))
            except (InputError, LinAlgError):  # the run will say if there is no steady state
                continue
            if times[-1] < FOREVER:
                yield _Pace(
                    (gamma, tubulin) == (config.grid.gamma[0], config.cell.total_tubulin),
                    steady.distribution.mean_length,
                    time_to_settle(times, ratios[:, :2]),
                    time_to_settle(times, ratios),
                )


def of_time(config: Config) -> Iterator[Rule]:
    """Each fits in with those of the others that are given, and keeps the limits on a run."""
    targets, simulation, known = config.targets, config.simulation, config.origins
    paces, models = list(_paces(config)), list(rough_models(config))
    spread_time = max(pace.spread_settles for pace in paces)

    start = simulation.start
    if "simulation.start" not in known:
        start = "steady" if spread_time > _LONGEST_EMPTY_START * targets.cycle else "empty"
    why = f"From an empty cell, lengths take {rounded(spread_time, 2):,.12g} min to spread out."
    yield derived("simulation.start", start, why)

    burn_in, why = simulation.burn_in, "By theory, the slowest grid point has settled by then."
    if "simulation.burn_in" not in known:
        burn_in = rounded(max(pace.wait(start) for pace in paces), 2, math.ceil)
        if "simulation.duration" in known and burn_in > simulation.duration / 2:
            why = f"Half of the duration, though the slowest grid point needs {burn_in:g} min."
            burn_in = rounded(simulation.duration / 2, 2)
    yield derived("simulation.burn_in", burn_in, why)
    tagging = config.photoconversion.time if "photoconversion.time" in known else burn_in
    yield derived("photoconversion.time", tagging, "The end of the burn-in.")

    lengths = [pace.mean_length for pace in paces]
    quickest, slowest = (rough_half_time(targets, pick(lengths)) for pick in (min, max))
    duration = simulation.duration
    if "simulation.duration" not in known:
        longest = _MOST_PHASES * targets.plus.growth_duration
        wanted = min(max(4 * slowest, 2 * burn_in), _MOST_OBSERVED * targets.cycle, longest)
        steps = [step.time for each in (config.interventions or {}).values() for step in each]
        last, least = max(burn_in, tagging, *steps), max(burn_in, _LEAST_OBSERVED * targets.cycle)
        shortest, duration = (rounded(last + x, 2, math.ceil) for x in (least, max(wanted, least)))
        if duration > (allowed := min(map(limits.longest_duration, models), default=math.inf)):
            duration = max(shortest, rounded(allowed, 2, math.floor))
    why = "From the burn-in, and the longest turnover half-time."
    yield derived("simulation.duration", duration, why)

    interval, why = simulation.sample_interval, "From the shortest turnover half-time."
    if "simulation.sample_interval" not in known:
        interval = max(quickest / _SAMPLES_A_HALF_TIME, duration / _MOST_SAMPLES)
        room = max(duration - max(burn_in, tagging), duration / 100)
        interval = rounded(min(interval, room / 100), 1)
        kept = config.trajectories.replicates if "trajectories.replicates" in known else 1
        most = most_samples(config, models, min(kept, simulation.replicates))
        if duration / interval + 1 > most:
            spare = 2 if targets.number_varies else 1.05  # the number may yet grow
            interval = rounded(min(spare * duration / most, room / 4), 2, math.ceil)
            why = "As short as the limit on samples allows."
    yield derived("simulation.sample_interval", interval, why)

    kept = round(_KEPT_POSITIONS * interval / (duration * targets.microtubules))
    why = "Fewer, where each run has many samples."
    yield derived("trajectories.replicates", min(max(kept, 1), 10), why)

    # Figure 9 takes many small steps, but only at the baseline, which settles sooner.
    wait = max(pace.wait(start) for pace in paces if pace.is_baseline)
    shorter = rounded(max(2 * wait, _LEAST_OBSERVED * targets.cycle), 2, math.ceil)
    shorter = config.convergence.duration or shorter
    yield derived("convergence.duration", shorter, "The cell itself settles in half of this.")
    replicates = _CONVERGENCE_STEPS * simulation.time_step_s / (60 * shorter)
    why = "Fewer, where each run has many steps."
    yield derived("convergence.replicates", min(max(round(replicates), 10), 200), why)
