"""A trial of one γ's neurite: how many microtubules give the count, and whether it settles.

It has its own seed and enough neurites of its own, so it does not depend on a study's replicates.
"""

from typing import Any, NamedTuple

from mtlength.errors import InputError
from mtlength.model import limits
from mtlength.model.observables.statistics import MATTERS
from mtlength.model.parameters import Model
from mtlength.model.runs import Run
from mtlength.model.schedule import schedule
from mtlength.model.streams import derived_seed
from mtlength.text import rounded
from mtlength_neurite import quantities
from mtlength_neurite.layout import Neurite
from mtlength_neurite.running import Neurites, run_neurites

_PRECISION = 0.007  # of the count: a quarter of the 3 % that is promised
_NEAR = 0.05  # a count this near is corrected once more, without another check
_MOST_ROUNDS, _SURE = 12, 4  # the second is in standard errors


class NeuriteSurvey(NamedTuple):
    model: Model  # calibrated for the neurite's number of microtubules
    number: float
    scale: float | None  # on the cell's number, if a count of comets was given
    drifts: dict[str, Any]  # of each quantity that has one: its early and its late mean


def resized(model: Model, scale: float, growth_factor: float, holds_tubulin: bool) -> Model:
    """Each microtubule holds as much tubulin as before, and F½ follows what is left free."""
    free = model.half_saturation * growth_factor / (1 - growth_factor)
    total, number = (
        model.total_tubulin * (1 if holds_tubulin else scale),
        scale * model.microtubules,
    )
    held, events = scale * (model.total_tubulin - free), scale * limits.expected_catastrophes(model)
    takes = f"That takes about {rounded(number, 2):,g} microtubules"
    if not 1 <= number <= limits.MAX_MICROTUBULES or events > limits.MAX_CATASTROPHES:
        raise InputError(f"{takes}, which cannot be simulated. Check the film's place and units.")
    if held >= total:
        remedy = "Raise cell.total_tubulin, or leave it out to have it scaled."
        raise InputError(f"{takes}, which need over {held:,.0f} µm of tubulin. {remedy}")
    return model.replace(
        microtubules=round(number),
        total_tubulin=total,
        half_saturation=model.half_saturation * (total - held) / free,
        nucleation_rate=model.nucleation_rate and model.nucleation_rate * scale,
    )


def _drifts(neurite: Neurite, seen: Neurites, first_steady: int) -> dict[str, Any]:
    """Compares the two halves of the time after burn-in."""
    middle, drifts = (first_steady + seen.samples.shape[1]) // 2, {}
    halves = seen.samples[:, first_steady:middle], seen.samples[:, middle:]
    early, late = (quantities.overall(quantities.over_time(half), neurite) for half in halves)
    for name in (
        "mean_length",
        "microtubules",
        "film_coverage",
        "plus_out_share",
        "majority_share",
    ):
        (before, parts), (after, later) = (quantities.pooled(*x[name]) for x in (early, late))
        least = MATTERS * (1 if name.endswith("share") else after)
        if abs(after - before) > max(least, _SURE * quantities.standard_error(later - parts)):
            drifts[name] = float(before), float(after)
    return drifts


def survey(model: Model, neurite: Neurite, growth_factor: float, threads: int = 1) -> NeuriteSurvey:
    """`growth_factor` is the calibration's: the mean over the maximum growth speed."""
    model, comets = model.replace(engine="event"), neurite.comets
    plan, seed = schedule(model.protocol), derived_seed(model.protocol.seed, "survey")
    scale, needed, sized = 1.0, 0.0, model
    for _ in range(_MOST_ROUNDS):
        number = scale * model.microtubules
        count = min(max(needed, 20, min(4000 / number, 200)), limits.MAX_FOLLOWED / plan.samples)
        seen = run_neurites(
            sized.replace(seed=seed), number, neurite, Run(range(int(count))), threads
        )
        drifts = _drifts(neurite, seen, plan.first_steady_sample)
        if not comets:
            return NeuriteSurvey(model, number, None, drifts)
        found, parts = quantities.pooled(seen.passages["exposure"], plan.observed)
        if not found:
            raise InputError("No comet reaches the film. Move it nearer to a site.")
        scale = rounded(scale * comets / found, 4)
        sized = resized(model, scale, growth_factor, neurite.holds_tubulin)
        excess = (quantities.standard_error(parts) / found / _PRECISION) ** 2
        if excess <= 1 and abs(comets / found - 1) < _NEAR:
            return NeuriteSurvey(sized, scale * model.microtubules, scale, drifts)
        needed = 1.2 * count * excess * found / comets
    raise InputError("The count could not be met precisely. Raise simulation.duration.")
