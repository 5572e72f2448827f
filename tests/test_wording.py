"""The one place that reads a verdict's sentences. Other tests assert findings and claims."""

import inspect
import math
import re
from dataclasses import replace
from functools import cache
from string import Formatter

import numpy as np
import pandas as pd
import pytest

from fitting import FLY, Fitted, from_typical, typical
from mtlength_lab.findings import CATASTROPHE, EDGE, SEVERING, Check, Feature, Finding, Status
from mtlength_lab.fitting.claims import FitClaim
from mtlength_lab.fitting.comparison import Ratio
from mtlength_lab.names import MECHANISMS
from mtlength_lab.samples.sample import LENGTHS
from mtlength_lab.statistics.likelihood_profile import Interval
from mtlength_lab.titration.measurements import DURATION, SHRINK_SPEED, Measurement
from mtlength_lab.verdict import mechanisms, titration
from mtlength_lab.verdict.differences import _difference
from mtlength_lab.verdict.experiments import telling_apart
from mtlength_lab.verdict.overview import mark_of
from mtlength_lab.verdict.sentences import WORDINGS, sentence
from test_living_cells import curves, decay, events, speeds
from titrations import comets, with_intervals

# Any other fact is the number 2.
FACTS = {
    "source": "data.lengths",
    "unit": "um",
    "scale": 1,
    "column": "L",
    "condition": "low",
    "limit_key": "detection_limit",
    "problem": Finding(Check.UNLIKE_ANY_CELL),
    "cause": Finding(Check.ALL_EQUAL),
    "strays": Finding(Check.STRAY_LENGTHS, count=1, shortest=900),
    "mechanism": CATASTROPHE,
    "others": [SEVERING],
    "lengths": [110],
    "quantities": [SHRINK_SPEED],
    "worst": Measurement("low", SHRINK_SPEED, Interval(9), 0.1),
    "durations_rise": False,
    "speeds_fall": False,
    "feature": Feature.FALL,
    "tracks": ["7"],
    "names": ["row 7"],
}


def worded(check, **facts):
    if isinstance(wording := WORDINGS[check], str):
        names = [name for _, name, _, _ in Formatter().parse(wording) if name]
    else:
        names = inspect.signature(wording).parameters
    return sentence(Finding(check, **{name: FACTS.get(name, 2) for name in names} | facts))


def test_every_check_has_words_of_its_own():
    said = [worded(check) for check in Check]
    assert len(set(said)) == len(Check)
    assert [text for text in said if re.search(r"^$|[{}<]|Check\.", text)] == []


@pytest.mark.parametrize(
    ("check", "facts", "words"),
    [
        (Check.LENGTHS_OUT_OF_SCALE, {"median": 2700}, "in nm it would be 2.7 µm"),
        (Check.LENGTHS_OUT_OF_SCALE, {"median": 27_000}, "in Å it would be 2.7 µm"),
        (Check.STRAYS_PREVENT_A_FIT, {}, "not identified: 1 length(s), from 900 µm up"),
        (Check.HINGES_ON_THE_LONGEST, {}, "the longest lengths (110 µm)"),
        (Check.MEAN_TOO_SHORT, {"longest": 0.9}, "at most about 0.9 µm in one phase"),
        (Check.TWO_SPEEDS, {"bound": 2.5}, "the rows with 'L' `above: 2.5`"),
        (Check.TWO_SPEEDS, {"column": None}, "`least_speed: 2 um/min`"),
        (Check.PAUSES_CUT_OUT, {"factor": 3.71}, "γ here is roughly 3.7 times the γ"),
        (Check.PAUSES_CUT_OUT, {"factor": None}, "γ here is not the γ"),
        (Check.NO_SHARED_MODEL, {}, "shrink speed disagrees. In low the"),
        (Check.NO_SHARED_MODEL, {}, "take low out of fit.tubulin"),
        (Check.NO_SHARED_MODEL, {"speeds_fall": True}, "no levels are swapped"),
        (Check.NO_SHARED_MODEL, {"durations_rise": True}, "lasts longer with more tubulin"),
    ],
)
def test_a_finding_gives_its_facts_and_remedy(check, facts, words):
    assert words in worded(check, **facts)


def test_every_status_has_its_released_mark():
    marks = {each: ": ".join(mark_of(FitClaim(CATASTROPHE, each, "gamma"))) for each in Status}
    assert marks == {
        Status.SUPPORTED: "supported: ",
        Status.SCARCITY_NOT_SHOWN: "supported: scarcity not shown",
        Status.SEEN_DIRECTLY: "supported: by the direct test",
        Status.UNDOING_BIAS: "supported: with the bias undone",
        Status.WEAK: "excluded: unless",
        Status.EXCLUDED: "excluded: ",
        Status.CONTRADICTED: "excluded: by the direct test",
        Status.WEAKER_THAN_NEEDED: "excluded: as strong as the lengths need",
        Status.KNOWN: "not testable: sampling known",
        Status.UNNEEDED: "not testable: ",
        Status.UNTESTED: "not testable: ",
        Status.NOT_SEEN_DIRECTLY: "not testable: direct test inconclusive",
        Status.NO_LENGTHS: "not testable: no lengths",
        Status.IN_DOUBT: "not testable: in doubt",
        Status.UNJUDGED: "not testable: no verdict",
    }
    assert mark_of(FitClaim(EDGE, Status.WEAK)) == ("excluded", "unless weak")
    assert mark_of(FitClaim(EDGE, Status.EXCLUDED, is_given=True)) == ("excluded", "by itself")
    assert mark_of(FitClaim("", Status.IN_DOUBT, DURATION)) == ("", "in doubt")


@pytest.mark.parametrize(
    ("statuses", "words"),
    [
        ({}, "No one explanation fits both"),
        ({SEVERING: Status.SUPPORTED}, "the data support only severing."),
        ({EDGE: Status.CONTRADICTED}, "The direct test excludes the cell's edge."),
        ({CATASTROPHE: Status.CONTRADICTED}, "as strong as these lengths would need"),
        (dict.fromkeys(MECHANISMS, Status.UNJUDGED), "No verdict, for the reasons in the warnings"),
    ],
)
def test_the_verdict_on_lengths(statuses, words):
    statuses = dict.fromkeys(MECHANISMS, Status.EXCLUDED) | statuses
    judgement = replace(from_typical(0, 1000).own.judgement, statuses=statuses)
    assert words in mechanisms.verdict(judgement)


NO_NEED = {"needs_gamma": (False, False)}


@pytest.mark.parametrize(
    ("found", "words"),
    [
        ({}, "is limiting in control: twice as much would make microtubules 1.50 times as long ("),
        ({"doubling": (1.2, 1.1, 1.25)}, "is limiting in control, but only weakly"),
        ({"doubling": (2, 1.1, math.nan)}, "at least 1.10 times as long, and perhaps far longer"),
        ({"doubling": (1, 1, 1.05)}, "hardly limits length in control"),
        ({"doubling": (1, 1, 1.2)}, "is at most weakly limiting"),
        ({"doubling": (1, 1, 2)}, "or might make them up to 2.00 times as long"),
        ({"measured": [DURATION]}, "1.40 to 1.60 times as long"),
        ({"measured": [DURATION]}, "does not give its size (at most 0.008 per µm per min)"),
        ({}, "needed, unless the cell's edge mimics it: γ = 0.005 per µm per min"),
        ({"needs_gamma": (True, False)}, "but not with nucleation held, and the data allow both"),
        (NO_NEED, "do not need length-dependent catastrophe, but allow γ up to 0.008"),
        (NO_NEED | {"gamma": (0, 0, math.nan)}, "but set no limit to γ"),
        (NO_NEED | {"measured": [LENGTHS]}, "cannot tell whether length-dependent catastrophe"),
        ({"cells": None}, "may be far too sure"),
        ({}, "It leaves out mutant"),
        ({}, "nothing is severed, and that no edge stops growth"),
        ({}, "rise in length with twice the tubulin too large"),
        ({"reference": replace(FLY, max_length=70)}, "the cell's edge is at 70 µm"),
        ({"typed": [LENGTHS]}, "typed mean length of control is held at 3 µm"),
        ({}, "The share of tubulin that is polymer is not identified"),
        ({"polymer": (0.6, 0.4, 0.9)}, "The polymer share of tubulin is from 40 % to 90 %"),
    ],
)
def test_the_verdict_across_levels(found, words):
    fit = with_intervals(**found)
    said = [text for _, text in titration.about_titration(fit, [], ["control", "mutant"])]
    assert words in " ".join([*said, titration.not_identified(fit)])


@pytest.mark.parametrize("is_needed", [True, False])
@pytest.mark.parametrize("may_have_left", [True, False])
def test_a_need_for_gamma_says_if_leaving_could_explain_it(is_needed, may_have_left):
    fit = with_intervals(needs_gamma=(is_needed, is_needed))
    means = fit.experiment.measurements
    means[0] = replace(means[0], may_have_left=may_have_left)
    assert ("could explain the need for γ" in titration.answer(fit)) == (
        is_needed and may_have_left
    )


def _two_gammas():
    gammas = {"wt": 0.0005, "ko": 0.03}
    return pd.concat(pd.DataFrame(events(x, 1000) | {"condition": n}) for n, x in gammas.items())


def _regular(steps):
    rows = pd.DataFrame(events(0.4, 4000, steps=steps, spread=1.5))
    return rows.assign(speed=np.resize([5.99, 6.01], len(rows)))


def _three_speeds():
    return speeds(np.random.default_rng(0), {"wt": 16, "ko": 8, "kd": 900}).drop(columns="cell")


def _faster_and_briefer(**keys):
    rows = comets({"control": (0, 6, 1.25), "mutant": (0, 9, 0.9)}, 2)
    return Fitted(keys={"growth": keys}, growth=rows)


FITS = {
    "leaving": _faster_and_briefer,
    "field": lambda: _faster_and_briefer(field="20 um"),
    "exponential": lambda: from_typical(0, 1000),
    "narrow": lambda: from_typical(0.03, 500),
    "small": lambda: Fitted(lengths=typical(0.03, 500) / 10),
    "counted": lambda: Fitted({"cell": {"microtubules": 5}}, lengths=typical(0.005, 100)),
    "typed": lambda: Fitted({"measured": {"plus": {"shrink_speed": 6}}}, growth={"speed": [5, 7]}),
    "tie": lambda: Fitted(lengths=typical(0.005, 200), photoconversion=curves(0.005, 20)),
    "short": lambda: Fitted(lengths=0.4 * typical(0.005, 300), photoconversion=decay(0.2)),
    "two γ": lambda: Fitted(growth=_two_gammas()),
    "speeds": lambda: Fitted(growth=_three_speeds()),
    "steep": lambda: Fitted(growth=_regular(1)),
    "ageing": lambda: Fitted(growth=_regular(3)),
    "durations": lambda: Fitted(growth=_regular(3)[["duration", "finished"]]),
}


@cache
def fit_of(name):
    return FITS[name]()


def all_said(name):
    tables = fit_of(name).tables
    columns = tables["verdict"]["finding"], tables["overview"]["remark"], tables["fit"]["note"]
    return " ".join(pd.concat(columns))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("exponential", "do not show that tubulin is scarce"),
        ("exponential", "γ over the growth speed is at most"),
        ("exponential", "the longest possible length is at least"),
        ("narrow", "a stable subpopulation"),
        ("narrow", "detection that fades in gradually"),
        ("narrow", "measure that, and multiply by it"),
        ("narrow", "only if your cell grows like the paper's"),
        ("narrow", "assumes that minus ends are fixed"),
        ("narrow", "The verdict on the mechanism uses only the number of microtubules"),
        ("counted", "The verdict on the mechanism does not use those"),
        ("tie", "do not single out one explanation"),
        ("tie", "do not quote any one as the cause"),
        ("tie", "as its growth starts (`start_length`)"),
        ("tie", "count cuts"),
        ("tie", "Only if length-dependent catastrophe is all that acts"),
        ("tie", "It agrees with the measured lengths"),
        ("short", "The length from turnover disagrees with the measured lengths"),
        ("short", "holds if no polymer is stable"),
        ("short", "If nothing bleaches, the curve allows a stable share of"),
        ("two γ", "γ from the direct test differs ("),  # the control's may be zero
        ("two γ", "no clear evidence that longer microtubules"),
        ("two γ", "A cell's edge would also make"),
        ("two γ", "The fit and predictions rest on the paper's values for Drosophila"),
        ("speeds", "% lower (95 % interval"),
        ("speeds", "No sound ratio can be given for plus-end growth speed"),
        ("speeds", "which is the paper's ratio of 1.5"),
        ("leaving", "That could explain the difference in plus-end growth duration"),
        ("durations", "That could explain regular durations"),
        ("two γ", "Ends that leave the field or the focus could explain it"),
        ("steep", "no ageing is needed"),
        ("ageing", "Growing ends age"),
        ("durations", "durations alone cannot tell which"),
    ],
)
def test_what_a_fit_says(name, words):
    assert words in all_said(name)


@pytest.mark.parametrize(
    ("name", "words", "count"),
    [
        ("speeds", "Not every interval counts cells", 1),
        ("durations", "not exponential (", 1),
        ("small", "Drosophila", 0),
        ("exponential", "stable subpopulation", 0),
        ("field", "That could explain", 0),
        ("typed", "measured.plus.growth_duration (2 min)", 1),
        ("typed", "measured.plus.shrink_speed (", 0),
        ("typed", "measured.plus.growth_speed (", 0),
    ],
)
def test_what_is_said_once_or_never(name, words, count):
    assert fit_of(name).verdict.count(words) == count


def test_supported_explanations_that_disagree_on_the_mean_each_give_theirs():
    result = Fitted(keys={"lengths": {"detection_limit": 30}}, lengths=typical(0.005, 200))
    said = result.tables["verdict"].set_index("topic")["finding"]["Mean length"]
    quoted = [float(x) for x in re.findall(r"([\d.]+) µm \(", said)]
    bounded = result.tables["mechanisms"].query("supported and parameter == 'mean_length'").dropna()
    assert all(min(abs(x / mean - 1) for x in quoted) < 0.06 for mean in bounded["estimate"])


def test_the_experiment_that_would_tell_severing_apart_has_its_condition():
    bands = {"mechanism": [CATASTROPHE, SEVERING], "lower": [50, 30], "upper": [60, 40]}
    rows = pd.DataFrame(bands).assign(quantity="mean_length", total_tubulin=3000, unit="µm")
    assert telling_apart(rows, number_varies=False).startswith(
        "If the number of microtubules is fixed when nothing is severed, the mean length with 3000 "
        "µm of tubulin would tell length-dependent catastrophe from severing: 50 to 60 µm against"
    )


def test_the_limits_of_a_narrow_difference_do_not_read_the_same():
    ratio = Ratio("a", "b", "growth_speed_plus", Interval(0.5, 0.498, 0.502), 8, 8, None)
    assert "50.00 % lower (95 % interval 49.80 to 50.20 %)" in _difference(ratio)
