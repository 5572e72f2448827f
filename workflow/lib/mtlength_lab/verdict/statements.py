"""A fit, in words."""

from collections.abc import Iterator

from mtlength.text import listed
from mtlength_lab.findings import Check
from mtlength_lab.fitting.comparison import ratio_of
from mtlength_lab.fitting.results import ConditionFit, FitResults
from mtlength_lab.kinetics.measured_targets import SHAPE, STEPS, config_key
from mtlength_lab.lengths.direct_test import DirectTest
from mtlength_lab.lengths.judgement import DIRECT_LEVEL, Judgement, Status
from mtlength_lab.names import MECHANISMS, TUBULIN_LIMIT
from mtlength_lab.samples.sample import CURVES, LENGTHS, Reading, Sample
from mtlength_lab.statistics.intervals import Estimate
from mtlength_lab.turnover.curve_summaries import FEWEST_CURVES
from mtlength_lab.turnover.mean_length import TurnoverFit
from mtlength_lab.verdict import mechanisms
from mtlength_lab.verdict.assumptions import assumptions
from mtlength_lab.verdict.differences import differences
from mtlength_lab.verdict.quantities import GAMMA_UNIT, p_value, rough_mean, with_interval
from mtlength_lab.verdict.sentences import flag_of, sentence

_SHRINK = "shrink_speed_plus"
Statement = tuple[str, str]  # a topic and its text
_NO_AGEING = (
    "The fit assumes that growing ends do not age. Ageing also narrows lengths, above all where "
    "rescue is rare. A table of growth durations would show it; or set `cell.catastrophe_steps`."
)
_WHAT_WOULD_JUDGE = (
    "Measure the lengths of a hundred or more microtubules, from several cells. Or record each "
    "microtubule's length as its growth starts, for the direct test."
)
TUBULIN_NOT_IDENTIFIED = (
    "These data cannot give total tubulin, F½, the number of microtubules or the recycle "
    "time: any values that leave the same growth speed give almost the same lengths. Predictions "
    "assume those in `cell`; a second tubulin level is what would test them."
)


def statements(fit: ConditionFit) -> Iterator[Statement]:
    """For one condition, the verdict first."""
    samples, judgement = fit.observations.samples, fit.judgement
    if judgement:
        yield from mechanisms.about_mechanisms(fit, judgement)
    elif fit.direct:
        yield "Mechanism", f"{_direct(fit, fit.direct)} Judging the other mechanisms needs lengths."
        if LENGTHS in samples:
            yield "Warning", f"From the lengths: {sentence(fit.why_no_judgement)}"
    else:
        yield "Mechanism", sentence(fit.why_no_judgement)
        if LENGTHS not in samples:
            yield "To judge the mechanism", _WHAT_WOULD_JUDGE
    if fit.direct and judgement:
        yield "Direct test", _direct(fit, fit.direct)
    elif fit.why_no_direct:
        yield "Direct test", f"It gives no γ: {sentence(fit.why_no_direct)}."
    if fit.turnover:
        yield "Turnover", _turnover(fit, fit.turnover)
        yield "Limits of turnover", _turnover_limits(fit, fit.turnover.curves)
    elif fit.why_no_turnover:
        why = sentence(fit.why_no_turnover)
        yield "Turnover", f"The photoconversion curve gives no length: {why}."
    has_mean = bool(judgement or fit.turnover)
    is_fitted = has_mean or bool(fit.direct)
    yield from assumptions(fit.targets, fit.estimates, fit.defaults, is_fitted, has_mean)

    if judgement:
        yield from _about_lengths(samples[LENGTHS], judgement)
    if LENGTHS in samples and samples[LENGTHS].doubt:
        yield "Warning", sentence(samples[LENGTHS].doubt)
    yield from _about_estimates(fit)
    yield from (("Warning", warning) for warning in fit.observations.warnings)
    yield from _about_pauses({row.quantity: row.estimate for row in fit.estimates})
    if CURVES in samples:
        curve = samples[CURVES].rows.groupby("time")["value"].mean()
        (first, start), (last, end) = (list(curve.items())[index] for index in (0, -1))
        span = f"{start:.3g} at {first:.3g} min after tagging to {end:.3g} at {last:.3g} min"
        yield "Photoconversion", f"The mean curve runs from {span}."


def _is_measured(fit: ConditionFit, quantity: str) -> bool:
    return any(row.quantity == quantity and row.estimate > 0 for row in fit.estimates)


def _direct(fit: ConditionFit, test: DirectTest) -> str:
    gamma = f"γ = {with_interval(test.gamma, GAMMA_UNIT)}, from {test.catastrophes:,} catastrophes"
    if fit.doubt:
        return f"No verdict, for the reasons in the warnings. At face value, {gamma}."
    if test.p_value < DIRECT_LEVEL and fit.is_rise_the_edges:
        return (
            f"Longer microtubules have catastrophes more often ({p_value(test.p_value)}), as they "
            "would at the edge that the lengths point to. So the slope is no estimate of γ."
        )
    if test.p_value < DIRECT_LEVEL:
        return (
            f"Longer microtubules have catastrophes more often ({p_value(test.p_value)}): {gamma}. "
            "Severing and biased sampling cannot do that"
            + ("." if fit.targets.max_length else ", though a cell's edge can.")
        )
    if test.gamma.upper < 0:
        return (
            f"Longer microtubules have catastrophes less often: {gamma}. The model cannot do that, "
            "but a mixture of stable and unstable microtubules, or of cells, can."
        )
    strength = "only weak" if test.gamma.lower > 0 else "no clear"
    return (
        f"There is {strength} evidence that longer microtubules have catastrophes more often "
        f"({p_value(test.p_value)}): {gamma}."
    )


def _turnover(fit: ConditionFit, turnover: TurnoverFit) -> str:
    curves = f"The {turnover.curves} curves give" if turnover.curves > 1 else "The curve gives"
    length = f"a mean length of {with_interval(turnover.mean_length, 'µm')}"
    if doubt := fit.doubt or turnover.doubt:
        return f"{sentence(doubt)} Only at face value, {curves.lower()} {length}."
    text = f"{curves} {length}."
    agrees: dict[bool, list[str]] = {True: [], False: []}
    for name in fit.judgement.those(Status.SUPPORTED) if fit.judgement else ():
        assert fit.judgement
        mean = fit.judgement.fits[name].mean_length
        _, lower, upper = ratio_of(turnover.mean_length, mean)
        agrees[not (lower > 1 or upper < 1)].append(f"{MECHANISMS[name]} ({rough_mean(mean)})")
    if agrees[True]:
        text += f" It agrees with the measured lengths under {listed(agrees[True])}."
    if agrees[False]:
        text += f" It disagrees with the measured lengths under {listed(agrees[False])}."
        if not agrees[True]:
            text += " Check the speeds, and how the microtubules were picked."
    return text


def _turnover_limits(fit: ConditionFit, curves: int) -> str:
    given = {"severing": fit.targets.severing_rate, "an edge": fit.targets.max_length}
    lacking = [name for name, value in given.items() if not value]
    text = (
        "The length from turnover allows for length-dependent catastrophe of unknown strength, "
        f"but not for {', '.join((*lacking, 'bleaching'))} or a stable share of microtubules."
    )
    if not _is_measured(fit, _SHRINK) and config_key(_SHRINK) in fit.defaults:
        text += " It rests on the paper's shrink speed; a faster one would make it longer."
    if curves < FEWEST_CURVES:
        text += (
            f" With under {FEWEST_CURVES} curves, little shows how cells differ, so the interval "
            f"assumes the scatter from tagging {fit.targets.microtubules} microtubules in each. If "
            "the table has several cells, give `cell`."
        )
    return text


def _about_lengths(sample: Sample, judgement: Judgement) -> Iterator[Statement]:
    yield from (("Warning", sentence(doubt)) for doubt in judgement.doubts)
    if judgement.direct_gamma and judgement.gamma:
        own = with_interval(judgement.gamma.interval, GAMMA_UNIT)
        hidden = (
            f"The lengths by themselves give γ = {own}, less than the direct test. Too few "
            "lengths, or cells that differ, would hide it. So the verdict and predictions use the "
            "direct test's."
        )
        yield "Warning", hidden
    if judgement.rests_on_run:
        short = (
            f"The lengths are short beside the {judgement.best.explanation.targets.run:.3g} µm "
            "that a plus end grows in one phase. That counts against tubulin limitation alone "
            "whatever their shape, so check the growth speed and duration."
        )
        yield "Warning", short
    lengths, count = judgement.best.lengths, len(sample.rows)
    if (limit := lengths.detection_limit) > (sample.limit or 0):
        found = (
            f"Lengths under {limit:.3g} µm are missing. A detection limit would do that, and would "
            "mimic the mechanisms, so the fit assumes one there. If you know it, set "
            f"{sample.source}.detection_limit."
        )
        yield "Warning", found
    cells = f"The {count:,} lengths are from {lengths.cell_count} cells"
    if lengths.cell_count == 1:
        text = (
            "The lengths are taken as from cells that are alike. Cells that differ in mean length "
            "widen the distribution and hide the mechanisms. With `cell`, the fit allows for that."
        )
    elif lengths.cells_clearly_differ:
        fit = judgement.leading
        text = f"{cells}, whose means differ by about {fit.spread:.0%}. The fit allows for that."
    else:
        text = f"{cells}, which show no clear difference in mean length."
    if lengths.worth < 1:
        text += f" They count as {lengths.worth * count:,.0f} independent lengths."
    yield "Cells", text


def _about_estimates(fit: ConditionFit) -> Iterator[Statement]:
    steps = fit.targets.catastrophe_steps
    is_narrowed = fit.judgement and fit.judgement.statuses[TUBULIN_LIMIT] == Status.EXCLUDED
    if is_narrowed and steps == 1 and STEPS in fit.defaults and not _is_measured(fit, SHAPE):
        yield "Ageing", _NO_AGEING
    by_flag: dict[str, list[Estimate]] = {}
    for row in fit.estimates:
        if row.findings:
            by_flag.setdefault(flag_of(row), []).append(row)
    for flag, rows in by_flag.items():
        text = f"{listed([row.quantity for row in rows])}: {flag}."
        if not any(row.quantity == SHAPE and Check.NOT_EXPONENTIAL in row.checks for row in rows):
            yield "Warning", text
        elif steps > 1 or STEPS not in fit.defaults:
            source = "to match" if STEPS in fit.defaults else "as the config says"
            ageing = (
                "Growth that ends at regular times suggests that a catastrophe takes several "
                f"steps. The fit has catastrophe_steps = {steps}, {source}. {text}"
            )
            yield "Ageing", ageing
        else:
            varied = (
                f"{text} They vary more than the model's can, as in a mixture of microtubules. "
                "That widens lengths rather than narrowing them, so the fit goes on, but its γ, "
                "severing rate and length from turnover are rough."
            )
            yield "Warning", varied


def _about_pauses(values: dict[str, float]) -> Iterator[Statement]:
    for end in ("plus", "minus"):
        if (share := values.get(f"paused_fraction_{end}", 0)) > 0:
            pauses = (
                f"{end.title()} ends were seen to pause for {100 * share:.2g} % of the time. The "
                "model has no pause, so its growth phase is all the time between shrinkages: "
                f"growth_speed_{end} and growth_duration_{end} include pauses, and "
                f"unpaused_growth_speed_{end} does not."
            )
            yield "Pauses", pauses


def shared_statements(results: FitResults) -> Iterator[Statement]:
    """Those that hold for every condition."""
    yield from (("Comparison", text) for text in differences(results))
    yield from results.reading.notes
    yield "Not identified", TUBULIN_NOT_IDENTIFIED
    yield from _accounts(results.reading)


def _accounts(reading: Reading) -> Iterator[Statement]:
    for quantity in dict.fromkeys(each.quantity for each in reading.usage):
        usage = [each for each in reading.usage if each.quantity == quantity]
        names, reasons = list(dict.fromkeys(each.file for each in usage)), usage[0].reasons
        files = (
            listed(names) if len(names) < 3 else f"{len(names):,} files, {names[0]} to {names[-1]},"
        )
        if len(usage) > 1:
            reasons = "the table data_usage has more" if any(u.reasons for u in usage) else ""
        used, skipped = sum(u.rows_used for u in usage), sum(u.rows_skipped for u in usage)
        account = f"{quantity}: used {used} rows of {files} and skipped {skipped}"
        yield "Data", f"{account} ({reasons})." if reasons else f"{account}."
