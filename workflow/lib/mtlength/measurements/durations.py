"""The mean and shape of durations, allowing for how they were observed."""

import math
from dataclasses import replace

import pandas as pd
from scipy import special

from mtlength.measurements.frames import shortest_kept
from mtlength.measurements.gamma_fit import LOG_SHAPE_RANGE, GammaFit
from mtlength.measurements.intervals import (
    MIN_VALUES,
    ONE_CELL,
    Estimate,
    cells_in,
    has_cells,
    likelihood_interval,
    ratio_of_sums,
    too_few,
)
from mtlength.measurements.samples import Sample

MIN_FINISHED_FOR_SHAPE = 10  # with fewer, the likelihood-ratio test rejects too often
REJECTION_LEVEL = 0.001
SHAPE_THAT_MATTERS = 1.5  # or its inverse; length dependence alone gives 1.1 at γ = 0.03
LIMIT_THAT_MATTERS = 0.05  # as a share of the mean
NOT_EXPONENTIAL, TOO_ALIKE = "not exponential", "too alike"


def mean_and_shape(sample: Sample) -> list[Estimate]:
    mean = _exponential_mean(sample)
    # An event whose start was missed has no known age, so it says nothing of the shape.
    rows = sample.rows[sample.rows["started"]]
    shape = Estimate(
        quantity=sample.quantity.replace("duration", "duration_shape"),
        unit="",
        count=len(rows),
        cells=cells_in(rows),
        method="gamma shape by censored maximum likelihood; profile-likelihood interval"
        + " between cells" * has_cells(rows),
    )
    if sample.doubt:
        return [replace(mean, flag=sample.doubt), replace(shape, flag=sample.doubt)]
    if (events := int(rows["finished"].sum())) < MIN_FINISHED_FOR_SHAPE:
        why = (
            f"too few events seen from start to finish to test for exponential durations: "
            f"{events}, and that needs {MIN_FINISHED_FOR_SHAPE}"
        )
        return [mean, replace(shape, flag=why)]

    fit = GammaFit(rows, _floor(sample), sample.frame_interval)
    p_value = float(special.chdtrc(1, max(2 * (fit.peak - fit.profile(0.0)), 0.0)))
    mismatch = p_value < REJECTION_LEVEL and abs(fit.log_shape) > math.log(SHAPE_THAT_MATTERS)
    if not fit.is_interior or rows["value"].nunique() < 3:
        why = f"durations are {TOO_ALIKE if fit.log_shape > -4 else 'too spread'} to fit a shape"
        why += f", and {NOT_EXPONENTIAL}" * mismatch
        return [replace(mean, flag=why) if mismatch else mean, replace(shape, flag=why)]

    plain, errors = fit.errors()
    critical = float(special.ndtri(0.975))
    if has_cells(rows):
        critical = ratio_of_sums(rows["value"], pd.Series(1.0, rows.index), rows).critical
    widening = errors[0] / plain[0] if plain[0] > 0 else 1.0
    lower, upper = likelihood_interval(
        fit.profile, fit.log_shape, LOG_SHAPE_RANGE, critical * widening
    )
    value = math.exp(fit.log_shape)
    shape = replace(
        shape, estimate=value, lower=lower, upper=upper, standard_error=value * errors[0]
    )
    if not mismatch:
        return [mean, shape]

    if value > 1 and (_floor(sample) or not sample.rows["finished"].all()):
        # What was not seen of regular durations is less than an exponential would have it.
        margin = math.exp(critical * errors[1])
        mean = replace(
            mean,
            estimate=fit.mean,
            lower=fit.mean / margin,
            upper=fit.mean * margin,
            standard_error=fit.mean * errors[1],
            method="mean of the fitted gamma distribution; Wald interval"
            + " between cells" * has_cells(rows),
        )
    p_text = f"p = {p_value:.1g}" if p_value > 1e-300 else "p < 1e-300"
    flag = f"{NOT_EXPONENTIAL} (gamma shape {value:.3g}, {p_text})"
    if value > 1 and sample.limit is None:
        flag += f". If a tracker dropped the short ones, set {sample.limit_key}"
    return [replace(mean, flag=flag), replace(shape, flag=flag)]


def rate(sample: Sample) -> Estimate:
    """How often the events end, for each minute that they last."""
    rows = sample.rows
    mean = replace(_exponential_mean(sample), unit="1/min")
    events, total = int(rows["finished"].sum()), rows["value"].sum()
    method = f"{events} rescues / time shrinking; {mean.method.partition('; ')[2]}"
    if not events and total:
        method = "no rescue was seen; exact Poisson limit"
        upper = -math.log(0.025) / total
        return replace(mean, estimate=0.0, lower=0.0, upper=upper, flag="", method=method)
    return replace(
        mean,
        estimate=1 / mean.estimate,
        lower=1 / mean.upper,
        upper=1 / mean.lower if mean.lower else math.nan,
        standard_error=mean.standard_error / mean.estimate**2,
        method=method,
    )


def _floor(sample: Sample) -> float:
    """The shortest duration that could be in the sample. In whole frames, that is at least one."""
    floor = shortest_kept(sample.limit or 0.0, sample.frame_interval)
    return min(floor, float(sample.rows["value"].min()))


def hidden_limit(sample: Sample) -> str:
    """A warning if durations start abruptly. Regular ones are rarely short too, but fade in."""
    rows, floor, frame = sample.rows[sample.rows["started"]], _floor(sample), sample.frame_interval
    if sample.limit == 0 or rows["finished"].sum() < MIN_FINISHED_FOR_SHAPE:
        return ""
    shortest, mean = float(rows["value"].min()), rows["value"].mean()
    if shortest - floor <= max(LIMIT_THAT_MATTERS * mean, frame / 2) or shortest > 0.99 * mean:
        return ""
    gain = GammaFit(rows, shortest, frame).peak - GammaFit(rows, floor, frame).peak
    if gain < -math.log(REJECTION_LEVEL):
        return ""
    return (
        f"short events seem to be missing: none is under {shortest / sample.scale:.3g} "
        f"{sample.unit.replace('frame', 'frames')}, as when a tracker drops short tracks. That "
        f"makes the mean too long and hides the shape. Set {sample.limit_key} to the shortest "
        "duration that it keeps, or to 0 if none was dropped"
    )


def _exponential_mean(sample: Sample) -> Estimate:
    """Time at risk over endings. An exponential has no memory, so the clock may start late."""
    rows, floor, frame = sample.rows, _floor(sample), sample.frame_interval
    beyond, finished = rows["value"] - floor, rows["finished"].astype(float)
    count, events, total = len(rows), int(finished.sum()), float(beyond.sum())
    interval = "exact chi-squared" if events == count and not frame else "likelihood-ratio"
    time = "time past the detection limit" if sample.limit else "total time"
    law = "exponential, in whole frames" if frame else "exponential"
    # With all endings in one cell, nothing shows how cells differ.
    is_by_cell = has_cells(rows[rows["finished"]])
    row = Estimate(
        quantity=sample.quantity,
        unit="min",
        count=count,
        cells=cells_in(rows),
        method=f"{time} / {events} finished events ({law}); "
        + ("t interval between cells" if is_by_cell else f"{interval} interval"),
    )
    if events == 0:
        return replace(row, flag="no event was seen to finish, so there is no upper bound")
    if count < MIN_VALUES:
        return replace(row, flag=too_few(count))
    if total <= 1e-3 * floor:
        return replace(row, flag="no event lasted longer than the shortest that could be seen")

    # Whole frames past the floor are geometric, and about half a frame short.
    plain = total / events
    mean = frame / math.log1p(frame / plain) if frame else plain
    slope = mean**2 / (plain * (plain + frame))  # of the mean against the plain ratio
    error = slope * math.sqrt(plain * (plain + frame) / events)

    def log_likelihood(log_mean: float) -> float:
        hazard = math.exp(-log_mean)
        return events * math.log(-math.expm1(-frame * hazard) if frame else hazard) - total * hazard

    if is_by_cell:
        ratio = ratio_of_sums(beyond, finished, rows)
        error = slope * ratio.error
        margin = math.exp(min(ratio.critical * error / mean, 30))
        lower, upper = mean / margin, mean * margin
    elif interval == "likelihood-ratio":
        best = math.log(mean)
        lower, upper = likelihood_interval(log_likelihood, best, (best - 10, best + 10))
    else:
        lower, upper = (float(total / special.gammaincinv(events, q)) for q in (0.975, 0.025))
    flag = ONE_CELL if has_cells(rows) and not is_by_cell else ""
    return replace(row, estimate=mean, lower=lower, upper=upper, standard_error=error, flag=flag)
