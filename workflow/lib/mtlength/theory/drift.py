"""Whether a run has reached steady state after its burn-in, and what would do if not."""

import math
from typing import Any

import numpy as np
from scipy.special import stdtr

from mtlength.errors import NoSteadyStateError
from mtlength.model.observables.ensemble import average
from mtlength.model.observables.statistics import AGAINST_THE_THEORY, MATTERS, SIGNIFICANCE
from mtlength.model.parameters import Model
from mtlength.text import rounded
from mtlength.theory.settling import Settling, settling
from mtlength.theory.transport import FOREVER


def settling_or_never(model: Model) -> Settling:
    if model.number_varies and not model.nucleation_rate:
        # Even where severing would sustain a vast cell, a real one loses its last by chance.
        return Settling(time=math.inf, bias=math.nan, number_bias=math.nan)
    if model.protocol.start == "steady":
        return Settling(time=0.0, bias=0.0, number_bias=0.0)
    try:
        found = settling(model)
    except NoSteadyStateError:
        return Settling(time=math.inf, bias=-1.0, number_bias=math.nan)
    # With an edge there can be two steady states, and a run may go to the other.
    return found if found.time < FOREVER / 2 else found._replace(time=math.inf)


def _trend(rows: np.ndarray, drift_name: str, mean_name: str, level: float) -> tuple[float, bool]:
    """Its p-value, and whether it is both sure and large enough to matter."""
    drift, p_value = average(rows, drift_name), math.nan
    if drift.standard_error > 0:
        p_value = 2 * float(stdtr(drift.replicates - 1, -abs(drift.value) / drift.standard_error))
    is_large = abs(drift.value) > 2 * MATTERS * average(rows, mean_name).value
    return p_value, p_value < level and is_large


def drift_columns(model: Model, rows: np.ndarray) -> dict[str, Any]:
    """Two tests of length and of number, any of which marks the run. `rows` are its replicates.

    The trend in the replicates needs no theory but misses much when they are few. The N → ∞
    approach to steady state has no noise, and says how long to wait.
    """
    theory = settling_or_never(model)
    level = AGAINST_THE_THEORY if theory.time < model.protocol.burn_in else SIGNIFICANCE
    p_value, length_moves = _trend(rows, "length_drift", "mean_length", level)
    _, number_moves = _trend(rows, "number_drift", "mean_microtubules", level)
    is_biased = max(abs(theory.bias), abs(theory.number_bias)) > MATTERS
    drifting = bool(length_moves or number_moves or is_biased or theory.time == math.inf)
    columns = {"drift_p_value": p_value, "transient_bias": theory.bias, "drifting": drifting}
    if drifting and theory.time < math.inf:
        protocol = model.protocol
        wait = theory.time if theory.time > protocol.burn_in else 2 * protocol.burn_in
        columns["suggested_burn_in"] = wait = rounded(wait or protocol.duration, 2, math.ceil)
        columns["suggested_duration"] = wait + protocol.duration - protocol.burn_in
    return columns
