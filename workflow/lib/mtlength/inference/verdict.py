"""A fit, in words."""

import math
from collections.abc import Collection, Iterator

from mtlength.inference.assumptions import assumptions
from mtlength.inference.diagnostics import Judgement, out_of_scale
from mtlength.inference.lengths import FEWEST_LENGTHS, Interval, LengthFit
from mtlength.measurements.durations import MISMATCH
from mtlength.measurements.estimates import IMPLAUSIBLE
from mtlength.measurements.intervals import Estimate
from mtlength.measurements.samples import CURVES, LENGTHS, Observations, Reading, Sample
from mtlength.measurements.units import LENGTH_UNITS
from mtlength.model.targets import Targets
from mtlength.text import listed

_REAL_LENGTHS = (0.3, 200)  # µm: the medians for which another unit is suggested
TUBULIN_NOT_IDENTIFIED = (
    "These data cannot give total tubulin, F½, the number of microtubules or the recycle "
    "time: any values that leave the same growth speed give almost the same lengths. Predictions "
    "assume those in `cell`; a second tubulin level is what would test them."
)


def why_no_gamma(observations: Observations, targets: Targets) -> str:
    if LENGTHS not in observations.samples:
        return (
            "γ is not identified: it is read from the shape of the length distribution, and no "
            "lengths were given. Speeds, durations and one photoconversion curve barely depend "
            "on it."
        )
    sample = observations.samples[LENGTHS]
    lengths = sample.rows["value"].to_numpy()
    if problem := out_of_scale(targets, lengths):
        return f"γ is not identified: {_unit_looks_wrong(sample, problem)}"
    if len(lengths) < FEWEST_LENGTHS:
        return (
            f"γ is not identified: {len(lengths)} lengths are too few, and the fit needs "
            f"{FEWEST_LENGTHS}."
        )
    return (
        "γ is not identified: the model cannot produce lengths this short, this alike or this "
        f"scattered (mean {lengths.mean():.3g} µm, SD {lengths.std():.3g} µm) with these speeds "
        f"and durations. Check the unit, given as {sample.unit}, and that `measured` describes "
        "this cell."
    )


def _unit_looks_wrong(sample: Sample, problem: str) -> str:
    median = sample.rows["value"].median()
    medians = {unit: median / sample.scale * size for unit, size in LENGTH_UNITS.items()}
    others = [
        f"in {unit} it would be {value:.3g} µm"
        for unit, value in medians.items()
        if unit != sample.unit and _REAL_LENGTHS[0] < value < _REAL_LENGTHS[1]
    ]
    shown = f"{median:,.0f}" if 1e3 <= median < 1e9 else f"{median:.3g}"
    return (
        f"the unit looks wrong. With {sample.source}.unit {sample.unit}, the median length is "
        f"{shown} µm, {problem}{'; ' * bool(others)}{listed(others)}. If the unit is right, "
        "correct `measured` or `cell`."
    )


def _with_interval(interval: Interval) -> str:
    estimate, lower, upper = (f"{x:.3g}" if math.isfinite(x) else "no limit" for x in interval)
    return f"{estimate} (95 % interval {lower} to {upper})"


def _mechanism(fit: LengthFit, judgement: Judgement, is_doubted: bool) -> str:
    gamma = f"γ = {_with_interval(fit.gamma)} per µm per min"
    p_value = f"p = {fit.p_value:.2g}" if fit.p_value > 1e-300 else "p < 1e-300"
    if is_doubted or judgement.doubts:
        return f"No verdict, for the reasons in the warnings. At face value, {gamma}."
    if judgement.detects_gamma:
        return (
            "Length-dependent catastrophe is detected: lengths are less varied than tubulin "
            f"limitation alone allows ({p_value}). {gamma}."
        )
    return (
        f"Tubulin limitation alone accounts for these lengths ({p_value} for γ = 0), which does "
        f"not rule out a small γ. {gamma}."
    )


def findings(
    observations: Observations,
    estimates: list[Estimate],
    targets: Targets,
    defaults: Collection[str],
    fit: LengthFit | None,
    judgement: Judgement,
) -> Iterator[tuple[str, str]]:
    """Pairs of topic and finding for one condition, the verdict first."""
    samples = observations.samples
    if fit is None:
        yield "Mechanism", why_no_gamma(observations, targets)
    else:
        is_doubted = any(MISMATCH in row.flag or IMPLAUSIBLE in row.flag for row in estimates)
        is_doubted |= any(sample.doubt for sample in samples.values())
        yield "Mechanism", _mechanism(fit, judgement, is_doubted)
        yield "Mean length", f"{_with_interval(fit.mean_length)} µm, undetected lengths included."
    yield from assumptions(targets, estimates, defaults, LENGTHS in samples)

    if fit:
        yield from _about_lengths(samples[LENGTHS], fit, judgement)
    if LENGTHS in samples and samples[LENGTHS].doubt:
        yield "Warning", samples[LENGTHS].doubt
    for flag in dict.fromkeys(row.flag for row in estimates if row.flag):
        flagged = [row.quantity for row in estimates if row.flag == flag]
        yield "Warning", f"{listed(flagged)}: {flag}."
    yield from (("Warning", warning) for warning in observations.warnings)
    yield from _about_pauses({row.quantity: row.estimate for row in estimates})
    if CURVES in samples:
        curve = samples[CURVES].rows.groupby("time")["value"].mean()
        (first, start), (last, end) = (list(curve.items())[index] for index in (0, -1))
        span = f"{start:.3g} at {first:.3g} min after tagging to {end:.3g} at {last:.3g} min"
        yield "Photoconversion", f"The mean curve runs from {span}."


def _about_lengths(
    sample: Sample, fit: LengthFit, judgement: Judgement
) -> Iterator[tuple[str, str]]:
    yield from (("Warning", doubt) for doubt in judgement.doubts)
    if (limit := judgement.detection_limit) > (sample.limit or 0):
        found = (
            f"Lengths under {limit:.3g} µm are missing beyond chance, so the fit takes that as "
            "the detection limit. Put the real one in the config."
        )
        yield "Warning", found
    likelihood = fit.profile.likelihood
    if likelihood.worth < 1:
        worth = (
            f"The {len(sample.rows):,} lengths are from {sample.rows['cell'].nunique()} cells, and "
            f"count in the fit as {likelihood.count:,.0f} independent ones."
        )
        yield "Cells", worth


def _about_pauses(values: dict[str, float]) -> Iterator[tuple[str, str]]:
    for end in ("plus", "minus"):
        if (share := values.get(f"paused_fraction_{end}", 0)) > 0:
            pauses = (
                f"{end.title()} ends were seen to pause for {100 * share:.2g} % of the time. The "
                "model has no pause, so its growth phase is all the time between shrinkages: "
                f"growth_speed_{end} and growth_duration_{end} include pauses, and "
                f"unpaused_growth_speed_{end} does not."
            )
            yield "Pauses", pauses


def shared_findings(reading: Reading) -> Iterator[tuple[str, str]]:
    """Those that hold for every condition."""
    yield from reading.findings
    yield "Not identified", TUBULIN_NOT_IDENTIFIED
    for quantity in dict.fromkeys(each.quantity for each in reading.usage):
        usage = [each for each in reading.usage if each.quantity == quantity]
        names, reasons = list(dict.fromkeys(each.file for each in usage)), usage[0].reasons
        files = (
            listed(names) if len(names) < 3 else f"{len(names):,} files, {names[0]} to {names[-1]},"
        )
        if len(usage) > 1:
            reasons = "the table data_usage has more" * any(each.reasons for each in usage)
        used, skipped = sum(u.rows_used for u in usage), sum(u.rows_skipped for u in usage)
        account = f"{quantity}: used {used} rows of {files} and skipped {skipped}"
        yield "Data", f"{account} ({reasons})." if reasons else f"{account}."
