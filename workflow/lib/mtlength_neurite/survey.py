"""A trial of one γ's neurite: how many microtubules give the count, and whether it settles.

It has its own seed and enough neurites of its own, so it does not depend on a study's replicates.
"""

import math
from typing import Any, NamedTuple

from mtlength.errors import InputError
from mtlength.model.limits import MAX_CATASTROPHES, MAX_MICROTUBULES, expected_catastrophes
from mtlength.model.observables.statistics import MATTERS
from mtlength.model.parameters import Model
from mtlength.model.schedule import schedule
from mtlength.model.streams import derived_seed
from mtlength.model.targets import Targets
from mtlength.storage.calibration_rows import calibration_row
from mtlength.text import rounded
from mtlength_neurite import quantities
from mtlength_neurite.layout import Neurite
from mtlength_neurite.running import Neurites, run_neurites

_PRECISION = 0.007  # of the count, a quarter of the 3 % that is promised
_NEAR = 0.05  # a count this near is corrected once more, without another check
_MOST_ROUNDS, _MOST_SAMPLES = 12, 5_000_000
_SURE = 4  # standard errors
_SHARES = ("plus_out_share", "majority_share")


class Survey(NamedTuple):
    model: Model  # for the neurite's number of microtubules
    microtubules: float
    scale: float | None  # on the cell's number, if a count of comets was given
    target_length: float
    drifts: dict[str, Any]  # of each quantity that has one: its early and its late mean


def _refusal(model: Model, neurite: Neurite, problem: str) -> InputError:
    return InputError(
        f"neurite.film.comets is {neurite.comets:g}, but at γ = {model.gamma:g} {problem}"
    )


def resized(model: Model, scale: float, growth_factor: float, holds_tubulin: bool) -> Model:
    """The calibration for more or fewer microtubules, which keep their rates and their speeds.

    Each holds as much tubulin as before, and F½ keeps its proportion to what is left free.
    """
    free = model.half_saturation * growth_factor / (1 - growth_factor)
    total = model.total_tubulin * (1 if holds_tubulin else scale)
    left = total - scale * (model.total_tubulin - free)
    number = scale * model.microtubules
    if left <= 0:
        raise InputError(
            f"that takes about {number:,.0f} microtubules, which need over {total - left:,.0f} µm "
            f"of tubulin, and the cell was given {total:g}. Raise the cell's tubulin, or leave it "
            "out to have it scaled."
        )
    size = scale * expected_catastrophes(model) / MAX_CATASTROPHES
    if not 1 <= number <= MAX_MICROTUBULES or size > 1:
        raise InputError(
            f"that takes about {rounded(number, 2):,g} microtubules, which is too "
            f"{'few' if number < 1 else 'many'} to simulate. Check the count, the film's place and "
            "its units, and neurite.length."
        )
    return model.replace(
        microtubules=round(number),
        total_tubulin=total,
        half_saturation=model.half_saturation * left / free,
        nucleation_rate=model.nucleation_rate and model.nucleation_rate * scale,
    )


def observed_time(model: Model) -> float:
    plan = schedule(model.protocol)
    return (plan.samples - 1 - plan.first_steady_sample) * plan.interval


def _drifts(model: Model, neurite: Neurite, seen: Neurites) -> dict[str, Any]:
    """Compares the two halves of the time after burn-in."""
    steady = seen.samples[:, schedule(model.protocol).first_steady_sample :]
    halves = steady[:, : steady.shape[1] // 2], steady[:, steady.shape[1] // 2 :]
    early, late = (quantities.overall(quantities.over_time(half), neurite) for half in halves)
    drifts = {}
    for name in ("mean_length", "microtubules", "film_coverage", *_SHARES):
        (before, errors), (after, later_errors) = early[name].pooled(), late[name].pooled()
        noise = _SURE * quantities.standard_error(later_errors - errors)
        if abs(after - before) > max(noise, MATTERS * (1 if name in _SHARES else after)):
            drifts[name] = float(before), float(after)
    return drifts


def survey(
    model: Model, neurite: Neurite, targets: Targets, holds_tubulin: bool, threads: int = 1
) -> Survey:
    model = model.replace(engine="event")
    seed = derived_seed(model.protocol.seed, "survey")
    most = _MOST_SAMPLES // schedule(model.protocol).samples
    scale, needed, sized = 1.0, 0, model
    for _ in range(_MOST_ROUNDS):
        number = scale * model.microtubules
        replicates = min(max(needed, min(max(round(4000 / number), 20), 200)), most)
        options: dict[str, Any] = {"microtubules": number, "is_filmed": False, "threads": threads}
        seen = run_neurites(sized.replace(seed=seed), neurite, range(replicates), **options)
        if not neurite.comets:
            break
        counts = quantities.of_the_film(seen.passages, observed_time(model))["film_comets"]
        count, residuals = counts.pooled()
        if not count:
            raise _refusal(model, neurite, "no comet reaches the film. Move it nearer to a site.")
        scale = rounded(scale * neurite.comets / count, 4)
        try:
            sized = resized(model, scale, targets.growth_factor, holds_tubulin)
        except InputError as error:
            raise _refusal(model, neurite, str(error)) from None
        excess = (quantities.standard_error(residuals) / count / _PRECISION) ** 2
        if excess <= 1 and abs(neurite.comets / count - 1) < _NEAR:
            break
        needed = math.ceil(1.2 * replicates * excess * count / neurite.comets)
    else:
        problem = "the count could not be met precisely. Raise simulation.duration."
        raise _refusal(model, neurite, problem)
    target = calibration_row(model, targets, "")["target_length"]
    found = scale if neurite.comets else None
    return Survey(sized, scale * model.microtubules, found, target, _drifts(model, neurite, seen))
