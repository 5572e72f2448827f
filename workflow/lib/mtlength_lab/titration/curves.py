"""What a fitted model says that each quantity would be at any level of tubulin."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtlength_lab.samples.sample import LENGTHS
from mtlength_lab.statistics.likelihood_profile import Z_95
from mtlength_lab.titration.held_fit import HeldFit
from mtlength_lab.titration.likelihood import Amount, Probe, log_of
from mtlength_lab.titration.measurements import CONSTANT, RESPONDING, TURNOVER

_POINTS, _MARGIN = 21, 1.12


class Curve(NamedTuple):
    quantity: str
    level: np.ndarray  # on the user's scale
    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    without_gamma: np.ndarray


def curves_of(fit: HeldFit) -> Iterator[Curve]:
    """For each quantity that was measured. The bands are to first order in the parameters."""
    likelihood, best = fit.likelihood, fit.estimate.values
    experiment = likelihood.experiment
    given = [level.value for level in experiment.levels.values()]
    levels = np.geomspace(min(given) / _MARGIN, max(given) * _MARGIN, _POINTS)
    # Lengths are drawn as they would be seen in the control, or else at the highest level.
    ordered = sorted(experiment.measurements, key=lambda x: x.condition == experiment.control)
    shown = {each.quantity: each for each in ordered if not each.is_typed}
    if TURNOVER in shown:
        shown[TURNOVER] = replace(shown[TURNOVER], quantity=LENGTHS, turnover=None)

    places = list(map(Amount, levels.tolist()))
    for quantity in (name for name in RESPONDING + CONSTANT if name in shown):
        probes = [Probe(place, log_of(shown[quantity])) for place in places]
        factor = likelihood.own_factor(quantity)
        middle, null = (likelihood.read(x, probes) + factor @ x for x in (best, fit.null.values))
        margin = Z_95 * likelihood.errors(best, probes, quantity).clip(max=10)
        yield Curve(quantity, levels, *np.exp([middle, middle - margin, middle + margin, null]))
