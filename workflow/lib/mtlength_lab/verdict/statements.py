"""A fit, in words."""

from collections.abc import Iterator

from mtlength.text import listed
from mtlength_lab.findings import DIRECT_LEVEL, Check
from mtlength_lab.fitting.results import ConditionFit, FitResults
from mtlength_lab.kinetics.measured_targets import SHAPE
from mtlength_lab.lengths.judgement import Judgement
from mtlength_lab.lengths.likelihood import MOST_LENGTHS
from mtlength_lab.names import Topic
from mtlength_lab.reading.tidy import Usage
from mtlength_lab.samples.sample import LENGTHS, DirectTest, Reading, Sample
from mtlength_lab.statistics.intervals import Estimate
from mtlength_lab.verdict import ageing, mechanisms
from mtlength_lab.verdict.assumptions import assumptions
from mtlength_lab.verdict.differences import differences
from mtlength_lab.verdict.leaving import about_a_rise
from mtlength_lab.verdict.sentences import GAMMA_UNIT, as_p, flag_of, sentence, with_interval
from mtlength_lab.verdict.titration import about_titration, not_identified
from mtlength_lab.verdict.turnover import about_turnover

Statement = tuple[str, str]  # a topic and its text
_MEASURE_LENGTHS = "Measure the lengths of a hundred or more microtubules, from several cells."
_MEASURE_STARTS = "Record each microtubule's length as its growth starts, for the direct test."
TUBULIN_NOT_IDENTIFIED = (
    "These data cannot give total tubulin, F½, the number of microtubules or the recycle "
    "time: any values that leave the same growth speed give almost the same lengths. Predictions "
    "assume those in `cell`. Only a titration, described in `fit.tubulin`, tests the predictions."
)


def answer(fit: ConditionFit) -> str:
    if fit.judgement:
        return mechanisms.verdict(fit.judgement)
    if fit.direct:
        return f"{_direct(fit, fit.direct)} Judging the other mechanisms needs lengths."
    return sentence(fit.why_no_judgement)


def statements(fit: ConditionFit) -> Iterator[Statement]:
    """For one condition, the verdict first."""
    samples, judgement = fit.observations.samples, fit.judgement
    if fit.frames_at_fault:
        yield Topic.FRAMES, f"The tracks give no speeds or rates: {sentence(fit.frames_at_fault)}."
    yield Topic.MECHANISM, answer(fit)
    if judgement:
        yield from mechanisms.about_mechanisms(fit, judgement)
    elif LENGTHS not in samples:
        yield Topic.TO_JUDGE, _MEASURE_LENGTHS
        if not fit.direct:
            yield Topic.TO_JUDGE, _MEASURE_STARTS
    elif fit.direct:
        yield Topic.WARNING, f"From the lengths: {sentence(fit.why_no_judgement)}"
    if fit.direct and judgement:
        yield Topic.DIRECT_TEST, _direct(fit, fit.direct)
    elif fit.why_no_direct and not fit.frames_at_fault:
        yield Topic.DIRECT_TEST, f"It gives no γ: {sentence(fit.why_no_direct)}."
    yield from about_turnover(fit)
    yield from assumptions(fit)

    if judgement:
        yield from _about_lengths(samples[LENGTHS], judgement)
    if LENGTHS in samples and samples[LENGTHS].doubt:
        yield Topic.WARNING, sentence(samples[LENGTHS].doubt)
    yield from ((Topic.AGEING, text) for text in ageing.about_ageing(fit))
    yield from _about_estimates(fit)
    yield from ((Topic.WARNING, warning) for warning in fit.observations.warnings)
    for tables, quantities in fit.observations.pooled.items():
        yield Topic.DATA, f"{tables} are pooled, for {listed(quantities)}."
    yield from _about_pauses({row.quantity: row.estimate for row in fit.estimates})


def _direct(fit: ConditionFit, test: DirectTest) -> str:
    gamma = f"γ = {with_interval(test.gamma, GAMMA_UNIT)}, from {test.catastrophes:,} catastrophes"
    if fit.doubt:
        return f"No verdict, for the reasons in the warnings. At face value, {gamma}."
    if test.p_value < DIRECT_LEVEL and fit.is_rise_the_edges:
        return (
            f"Longer microtubules have catastrophes more often ({as_p(test.p_value)}), as they "
            "would at the edge that the lengths point to. So the slope is no estimate of γ."
        )
    if test.p_value < DIRECT_LEVEL:
        return (
            f"Longer microtubules have catastrophes more often ({as_p(test.p_value)}): {gamma}. "
            "Severing and biased sampling cannot do that"
            + ("." if fit.targets.max_length else ", though a cell's edge can.")
            + about_a_rise(fit)
        )
    if test.gamma.upper < 0:
        return (
            f"Longer microtubules have catastrophes less often: {gamma}. The model cannot do that, "
            "but a mixture of stable and unstable microtubules, or of cells, can."
        )
    strength = "only weak" if test.gamma.lower > 0 else "no clear"
    return (
        f"There is {strength} evidence that longer microtubules have catastrophes more often "
        f"({as_p(test.p_value)}): {gamma}."
    )


def _about_lengths(sample: Sample, judgement: Judgement) -> Iterator[Statement]:
    yield from ((Topic.WARNING, sentence(doubt)) for doubt in judgement.doubts)
    if judgement.direct_gamma and judgement.gamma:
        hidden = (
            f"By the lengths alone {mechanisms.gamma_in_words(judgement)}, which is less than the "
            "direct test gives. Too few lengths, or cells that differ, would hide it. So the "
            "verdict and predictions use the direct test's."
        )
        yield Topic.WARNING, hidden
    lengths, count = judgement.best.lengths, len(sample.rows)
    if (limit := lengths.detection_limit) > (sample.limit or 0):
        found = (
            f"Lengths under {limit:.3g} µm are missing. A detection limit would do that, and would "
            "mimic the mechanisms, so the fit assumes one there. If you know the limit, set "
            f"{sample.source}.detection_limit."
        )
        yield Topic.WARNING, found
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
    if round(lengths.worth * count) == MOST_LENGTHS < count:
        text += f" They count as {MOST_LENGTHS:,}, since the theory is not exact enough for more."
    elif lengths.worth < 1:
        text += f" They count as {lengths.worth * count:,.0f} independent lengths."
    yield "Cells", text


def _about_estimates(fit: ConditionFit) -> Iterator[Statement]:
    said = [flag_of(row) for row in fit.estimates if ageing.is_too_regular(row)]
    by_flag: dict[str, list[Estimate]] = {}
    for row in fit.estimates:
        is_said = flag_of(row) in said or fit.frames_at_fault in row.findings
        if row.findings and not is_said:
            by_flag.setdefault(flag_of(row), []).append(row)
    for flag, rows in by_flag.items():
        text = f"{listed([row.quantity for row in rows])}: {flag}."
        if any(row.quantity == SHAPE and Check.NOT_EXPONENTIAL in row.checks for row in rows):
            text += (
                " They vary more than the model's can, as in a mixture of microtubules. That "
                "widens lengths rather than narrowing them, so the fit goes on, but its γ, "
                "severing rate and length from turnover are rough."
            )
        yield Topic.WARNING, text


def _about_pauses(values: dict[str, float]) -> Iterator[Statement]:
    for end in ("plus", "minus"):
        if (share := values.get(f"paused_fraction_{end}", 0)) > 0:
            pauses = (
                f"{end.title()} ends were seen to pause for {100 * share:.2g} % of the time. The "
                "fit has no pause, so its growth phase is all the time between shrinkages: "
                f"growth_speed_{end} and growth_duration_{end} include pauses, and "
                f"unpaused_growth_speed_{end} does not. To simulate the pauses, give "
                f"measured.{end} that speed as its growth_speed, one over the duration as its "
                "catastrophe_rate, and the rescue_rate, shrink_speed and paused_fraction."
            )
            yield "Pauses", pauses


def without_titration(results: FitResults) -> str:
    return f"There is no fit across levels: {sentence(results.why_no_titration)}"


def shared_statements(results: FitResults) -> Iterator[Statement]:
    """Those that hold for every condition."""
    titration = results.titration
    if titration:
        yield from about_titration(titration, results.fits, results.conditions)
    elif results.why_no_titration:
        yield Topic.TITRATION, without_titration(results)
    yield from ((Topic.COMPARISON, text) for text in differences(results))
    yield from ((Topic.LIMITS, sentence(each)) for each in results.conversions)
    yield from results.reading.notes
    yield (
        "Not identified",
        not_identified(titration) if titration and titration.supported else TUBULIN_NOT_IDENTIFIED,
    )
    yield from _accounts(results.reading)


def _accounts(reading: Reading) -> Iterator[Statement]:
    accounts: dict[tuple[str, str], list[Usage]] = {}
    for each in reading.usage:
        accounts.setdefault((each.section, each.quantity), []).append(each)
    for (_, quantity), usage in accounts.items():
        names, reasons = list(dict.fromkeys(each.file for each in usage)), usage[0].reasons
        files = (
            listed(names) if len(names) < 3 else f"{len(names):,} files, {names[0]} to {names[-1]},"
        )
        if len(usage) > 1:
            reasons = "the table data_usage has more" if any(u.reasons for u in usage) else ""
        used, skipped = sum(u.rows_used for u in usage), sum(u.rows_skipped for u in usage)
        account = f"{quantity}: used {used} rows of {files} and skipped {skipped}"
        yield Topic.DATA, f"{account} ({reasons})." if reasons else f"{account}."
