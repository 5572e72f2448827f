"""The words for each finding, and for numbers. Those in lower case go inside another sentence."""

import math
from collections.abc import Callable

from mtlength.text import listed
from mtlength.units import LENGTH_UNITS
from mtlength_lab.findings import Check, Finding
from mtlength_lab.names import MECHANISMS, in_words
from mtlength_lab.samples.sample import LENGTHS
from mtlength_lab.statistics.intervals import Estimate
from mtlength_lab.statistics.likelihood_profile import Interval
from mtlength_lab.titration.measurements import CONSTANT, Measurement, unit_of_measurement
from mtlength_lab.verdict.track_sentences import TRACK_WORDINGS

GAMMA_UNIT = "per µm per min"
_REAL_LENGTHS = (0.3, 200)  # µm: the medians for which another unit is suggested
_CHECK_TIME = "Check the unit of time in {source}"
_CHECK_KINETICS = (
    f"for these speeds and durations. {_CHECK_TIME}, and that `measured` describes this cell"
)


def number(value: float) -> str:
    if not math.isfinite(value):
        return "no limit"
    return f"{value:,.0f}" if 999.5 <= value < 1e9 else f"{value:.3g}"


def with_interval(interval: Interval, unit: str) -> str:
    estimate, lower, upper = map(number, interval)
    return f"{estimate} {unit} (95 % interval {lower} to {upper})"


def as_p(value: float, digits: int = 2) -> str:
    return f"p = {value:.{digits}g}" if value > 1e-300 else "p < 1e-300"


def rough_mean(mean: Interval) -> str:
    """A mean length, without its interval."""
    if math.isnan(mean.upper):
        return f"{number(mean.lower)} µm or more"
    return f"{number(mean.estimate)} µm"


def quantity_in_words(quantity: str, is_typed: bool = False) -> str:
    if is_typed:
        return f"typed {'mean length' if quantity == LENGTHS else in_words(quantity)}"
    return in_words(quantity)


def amount(quantity: str, value: float) -> str:
    return f"{number(value)} {unit_of_measurement(quantity)}"


_STAND_IN_PREDICTS = (
    "The predicted titration has the growth durations and tubulin uptake of ends that never "
    "pause. No curve or sweep is predicted, and a fit across levels uses no curves."
)


def _pauses_cut_out(factor: float | None, slowing: float) -> str:
    size = f"roughly {factor:.2g} times" if factor else "not"
    return (
        "The config's ends pause, but the fit has two states. It cuts out the time in pauses, "
        "which leaves about the same lengths. Every fitted rate is that of this stand-in, so γ "
        f"here is {size} the γ of a simulation with pauses, and a severing rate is about "
        f"{slowing:.2g} times what a film would show. Its growth duration is shorter than the "
        f"config's. Only a length from turnover uses the pauses themselves. {_STAND_IN_PREDICTS}"
    )


def _no_shared_model(
    quantities: list[str],
    p_value: float,
    worst: Measurement,
    fitted: float,
    durations_rise: bool,
    speeds_fall: bool,
) -> str:
    names = [quantity_in_words(x, worst.is_typed and x == worst.quantity) for x in quantities]
    cause = (
        "A condition may have changed something besides tubulin, its level may be wrong, or "
        "severing or an edge may be at work."
    )
    if speeds_fall:
        cause = "Growth is slower with more tubulin. Check that no levels are swapped."
    elif durations_rise:
        cause = (
            "Growth lasts longer with more tubulin, which it never does in this model. It does in "
            "vitro, where faster growth delays catastrophe, so such data do not suit the model."
        )
    elif worst.quantity in CONSTANT:
        cause = (
            "Tubulin does not change that in this model, so a condition may have changed something "
            f"else as well. To fit the others, take {worst.condition} out of fit.tubulin."
        )
    return (
        f"No one model fits all the levels ({as_p(p_value, digits=1)}): the "
        f"{listed(names)} {'disagrees' if len(names) == 1 else 'disagree'}. In {worst.condition} "
        f"the {quantity_in_words(worst.quantity, worst.is_typed)} is "
        f"{amount(worst.quantity, worst.interval.estimate)}, where the best fit has "
        f"{number(fitted)}. {cause}"
    )


def _not_exponential(shape: float | None = None, p_value: float = 0, limit_key: str = "") -> str:
    if shape is None:
        return "not exponential"
    text = f"not exponential (gamma shape {shape:.3g}, {as_p(p_value, digits=1)})"
    return f"{text}. If a tracker dropped the short ones, set {limit_key}" if limit_key else text


def _short_events_missing(shortest: float, unit: str, limit_key: str) -> str:
    return (
        f"short events seem to be missing: none is under {shortest:.3g} "
        f"{unit.replace('frame', 'frames')}, as when a tracker drops short tracks. That makes the "
        f"mean too long and hides the shape. Set {limit_key} to the shortest duration that it "
        "keeps, or to 0 if none was dropped"
    )


def _out_of_scale(problem: str, median: float, source: str, unit: str, scale: float) -> str:
    medians = {other: median / scale * size for other, size in LENGTH_UNITS.items()}
    others = [
        f"in {other} it would be {value:.3g} µm"
        for other, value in medians.items()
        if other != unit and _REAL_LENGTHS[0] < value < _REAL_LENGTHS[1]
    ]
    if others:
        problem += f"; {listed(others)}"
    return (
        f"γ is not identified: the unit looks wrong. With {source}.unit {unit}, the median length "
        f"is {number(median)} µm, {problem}. If the unit is right, give this cell's "
        "own `measured` and `cell`."
    )


def _no_explanation_fits(distance: float, has_cells: bool, pile: float) -> str:
    cause = "cells that differ in mean length, which `cell` in data.lengths allows for"
    advice = f"Check for {'a mixture of cell types' if has_cells else cause}."
    if pile:
        advice += (
            f" Lengths pile up at {pile:.3g} µm. If that is the cell's edge, give it as "
            "`cell.max_length`, and each mechanism is tried on top of it."
        )
    return (
        "No explanation fits: even for the best, the fitted and measured cumulative length "
        f"distributions differ by up to {distance:.0%}, more than chance allows. {advice}"
    )


def _mean_too_short(
    run: float, mean: float, longest: float, mechanism: str, others: list[str]
) -> str:
    text = (
        f"The mean length, {mean:.3g} µm, is too short for the growth speed and duration. By "
        f"those, a plus end grows {run:.3g} µm in one phase. But under {MECHANISMS[mechanism]}, it "
        f"could grow at most about {longest:.2g} µm in one phase and leave lengths this short."
    )
    if others:
        text += f" Under {listed([MECHANISMS[name] for name in others])} they do not clearly clash."
    return (
        f"{text} This is no evidence for a mechanism: the verdict rests on the shape alone. Check "
        "the units, and that the lengths, speed and duration are of the same microtubules."
    )


def _hinges_on_the_longest(lengths: list[float]) -> str:
    shown = ", ".join(f"{length:.4g}" for length in lengths)
    return (
        f"The fit hinges on the longest lengths ({shown} µm): without them it would be quite "
        "different. Check them, or measure more."
    )


# A template for a finding's facts, or a function of them.
WORDINGS: dict[Check, str | Callable[..., str]] = {
    Check.TOO_FEW_VALUES: "too few values: {count}, and an estimate needs {needed}",
    Check.ONE_VALUE: "too few values: 1, which is {value:.4g} {unit}, and an estimate needs 2",
    Check.ONE_CELL: "it rests on one cell, so the interval leaves out how cells differ",
    Check.NO_TIME_PASSED: "no time passed in any of them",
    Check.MEAN_NOT_POSITIVE: "the mean is {mean:.3g}, and must be above zero",
    Check.ALL_EQUAL: "all values are equal, so the interval says nothing",
    Check.IMPLAUSIBLE_SPEED: (
        "the unit looks wrong, as no microtubule is likely to move at {speed:.3g} µm/min. Check "
        "`unit`, `pixel_size` and `frame_interval` in {source}"
    ),
    Check.NONE_FINISHED: "no event was seen to finish, so there is no upper bound",
    Check.NONE_PAST_THE_LIMIT: "no event lasted longer than the shortest that could be seen",
    Check.SHORT_EVENTS_MISSING: _short_events_missing,
    Check.TOO_FEW_FOR_SHAPE: (
        "too few events seen from start to finish to test for exponential durations: {count}, and "
        "that needs {needed}"
    ),
    Check.TOO_ALIKE_FOR_SHAPE: "durations are too alike to fit a shape",
    Check.TOO_SPREAD_FOR_SHAPE: "durations are too spread to fit a shape",
    Check.NOT_EXPONENTIAL: _not_exponential,
    Check.GROWTH_IN_DOUBT: "The measured growth is in doubt: {cause}.",
    **TRACK_WORDINGS,
    Check.TOO_LONG_FOR_THE_CELL: (
        "too long for the cell, whose cell.total_tubulin and cell.microtubules allow {share:.3g} "
        "µm each"
    ),
    Check.TOO_LONG_FOR_THE_RUN: (
        "too long for a plus end that grows {run:.3g} µm in each growth phase"
    ),
    Check.TOO_SHORT_FOR_THE_RUN: (
        "too short for a plus end that grows {run:.3g} µm in each growth phase"
    ),
    Check.UNLIKE_ANY_CELL: "unlike that of almost any microtubules",
    Check.MEAN_TOO_SHORT: _mean_too_short,
    Check.NO_LENGTHS: (
        "No mechanism can be judged from one condition by itself, since no lengths were given: its "
        "speeds, durations and turnover barely tell them apart. So γ is not identified by it, "
        "where γ is how steeply the catastrophe rate rises with length."
    ),
    Check.LENGTHS_OUT_OF_SCALE: _out_of_scale,
    Check.TOO_FEW_LENGTHS: (
        "γ is not identified: {count} lengths are too few, and the fit needs {needed}."
    ),
    Check.STRAYS_PREVENT_A_FIT: "No verdict, and γ is not identified: {strays}",
    Check.LENGTHS_OUT_OF_REACH: (
        "γ is not identified: no explanation makes lengths this alike or this scattered (mean "
        "{mean:.3g} µm, SD {sd:.3g} µm). Check that they are every microtubule's at one moment."
    ),
    Check.NOT_A_SNAPSHOT: (
        "The column {column!r} seems to hold lengths at catastrophe or distances grown. Those are "
        "not a sample of the steady state, which needs every microtubule measured at one moment. "
        "Only if the column is such a snapshot, rename it."
    ),
    Check.MEASURED_AGAIN: (
        "Rows with the same {column!r} have similar lengths, so the same microtubules seem to have "
        "been measured many times. Choose one time with `where`, or give the file as `tracks` with "
        "`kind: lengths`. If that column names cells, give it as `cell`."
    ),
    Check.FRAMES_OF_A_FILM: (
        "The lengths in {source} change little from row to row, as when one microtubule is "
        "measured in successive frames. Measure each once, or give the file as `tracks` with "
        "`kind: lengths`. If they are of different microtubules, give `cell`, or sort the rows by "
        "length."
    ),
    Check.NO_EXPLANATION_FITS: _no_explanation_fits,
    Check.STRAY_LENGTHS: (
        "{count} length(s), from {shortest:.4g} µm up, are far beyond anything that the model "
        "makes. Check for a typing error, or two microtubules traced as one. To leave them out, "
        "give that column a bound `below` in `where`."
    ),
    Check.HINGES_ON_THE_LONGEST: _hinges_on_the_longest,
    Check.TOO_FEW_MICROTUBULES: (
        "cell.microtubules is {count}. With fewer than {needed} sharing a pool, the fit mistakes "
        "their competition for a γ above zero."
    ),
    Check.EVENTS_OF_NO_CONDITION: (
        "{source} does not say whose its events are. Add `condition` to it"
    ),
    Check.EVENTS_WITHOUT_SPEED: (
        "the growth speed is not known. Add `speed` to {source}, or type measured.plus.growth_speed"
    ),
    Check.EVENTS_OUT_OF_SCALE: "the lengths in {source} are {problem}. Check their unit",
    Check.STARTS_TOO_LONG: (
        "growth starts at {start:.3g} µm on average, but the measured lengths average {usual:.3g} "
        "µm. Check the units of both"
    ),
    Check.TOO_FEW_CATASTROPHES: (
        "{count} growth events with a length were seen from start to finish, and the test needs "
        "{needed}"
    ),
    Check.LENGTH_FOLLOWS_AGE: (
        "length and age cannot be told apart. Growth starts at nearly one length (SD {sd:.2g} µm), "
        "as when there is no rescue, so the longer microtubules are just the older ones. Check the "
        "unit, or find events that start at different lengths"
    ),
    Check.EVENTS_TOO_ALIKE: "the events are too alike to fit",
    Check.CURVE_STARTS_LATE: "it starts over {most:,} growth phases after tagging. " + _CHECK_TIME,
    Check.CURVE_HARDLY_FALLS: f"it hardly falls. {_CHECK_TIME}",
    Check.CURVE_GONE_AT_ONCE: f"it is gone by its first readings. {_CHECK_TIME}",
    Check.CURVE_TOO_SLOW: f"it falls too slowly {_CHECK_KINETICS}",
    Check.CURVE_TOO_FAST: f"it falls too fast {_CHECK_KINETICS}",
    Check.CURVE_MISFIT: (
        "The model's curve misses the measured one by {size:.2f} (root mean square), more than "
        "chance allows. Check for bleaching, background, or a stable share of microtubules."
    ),
    Check.CURVE_NEEDS_PAUSES: (
        "turnover depends on the pauses, which cannot be combined with measured growth durations. "
        "Fit the curve without those, with your rates under `measured`"
    ),
    Check.PAUSES_CUT_OUT: _pauses_cut_out,
    Check.PAUSES_LOST: (
        "The config's ends pause, but the fit has two states, and takes the measured growth "
        "durations in place of the config's pauses and rates. So do not take γ here for the γ of "
        "a simulation with pauses. Comets vanish at a pause, so their durations show less of γ "
        "than tracks that follow an end through its pauses. " + _STAND_IN_PREDICTS
    ),
    Check.SHAPE_STRAIGHTENED: (
        "The fit and its predictions do not use cell.catastrophe_shape. Their catastrophe rate is "
        "a straight line in length, so γ is an average slope, and not the γ that goes with your φ."
    ),
    Check.NEEDED_BUT_UNSOUND: (
        "This cell needs {key}, but the data give no sound value: {cause}. Put that right, or "
        "type the value."
    ),
    Check.NOTHING_SUPPORTED: "No explanation is supported.",
    Check.MEAN_UNBOUNDED: "The lengths set no upper limit.",
    Check.CATASTROPHE_UNSUPPORTED: "Length-dependent catastrophe is not supported in both.",
    Check.LESS_GAMMA_THAN_DIRECT: "The lengths show less γ than the direct test.",
    Check.BIASED_ON_ONE_SIDE: (
        "Only one of the two fitted means allows for biased sampling. Compare the measured "
        "lengths, or say with `sampling` how the microtubules were picked."
    ),
    Check.RISE_IS_THE_EDGES: "The lengths point to an edge.",
    Check.ONE_LEVEL: "fit.tubulin must give different levels to at least two conditions.",
    Check.NOTHING_AT_TWO_LEVELS: (
        "it needs growth speeds, growth durations, lengths or turnover curves at two levels or "
        "more, in tables that name their `condition`."
    ),
    Check.LEVEL_IN_DOUBT: "The measurements of {condition} are in doubt. {cause}",
    Check.NO_SHARED_MODEL: _no_shared_model,
}


def sentence(finding: Finding | None) -> str:
    """Empty if there is no finding."""
    if finding is None:
        return ""
    facts = {
        name: sentence(fact) if isinstance(fact, Finding) else fact
        for name, fact in finding.facts.items()
    }
    wording = WORDINGS[finding.check]
    return wording.format(**facts) if isinstance(wording, str) else wording(**facts)


def flag_of(estimate: Estimate) -> str:
    """Empty when all is well."""
    return ", and ".join(map(sentence, estimate.findings))
