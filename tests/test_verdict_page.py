"""The tables `opening` and `overview`, and the verdict page that opens with them."""

import re
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from fitting import FLY, Fitted, from_typical, typical
from mtflow.drawing.track_choice import chosen_tracks
from mtflow.pages import markup
from mtflow.pages.statements import said_once
from mtlength_lab.findings import BIAS, CATASTROPHE, EDGE, SEVERING, TUBULIN_LIMIT, Check, Status
from mtlength_lab.fitting import claims
from mtlength_lab.fitting.comparison import Quantity, compare
from mtlength_lab.names import MECHANISMS, Part, Remedy, Topic
from mtlength_lab.samples.sample import LENGTHS
from mtlength_lab.statistics.likelihood_profile import Interval
from mtlength_lab.titration.measurements import DURATION
from mtlength_lab.verdict import opening
from mtlength_lab.verdict.overview import mark_of
from mtlength_lab.verdict.sentences import WORDINGS
from studies import ROOT
from test_living_cells import events
from test_spoilt_films import ENDS, FAR, filmed
from test_wording import worded
from titrations import Titrated, comets, papers, with_intervals, with_lengths
from verdict_page import check_verdict_page, composed, pasted, plain

HOSTILE = '</script><img src="x" onerror="console.error(1)"> & $x$ `wt`'
TICKED = "`tau` 3`UTR"


def test_the_overview_holds_each_claim():
    fit = from_typical(0.03, 500)
    found = [*fit.claims.values(), *claims.key_numbers(fit.own)]
    for claim, row in zip(found, fit.tables["overview"].itertuples(), strict=True):
        assert (row.mechanism, row.parameter) == (claim.mechanism, claim.parameter)
        assert (row.mark, row.qualifier) == mark_of(claim)
        np.testing.assert_array_equal([row.estimate, row.lower, row.upper], claim.interval)


def test_what_conditions_share_is_said_once_and_in_order():
    rows = [
        ("a", "Cells", "First. Of a. That matters."),
        ("b", "Cells", "First. Of b. That matters."),
        ("<c>", "Cells", "First. Of c."),
        ("", "Comparison", "In b, x. No difference."),
        ("", "Comparison", "In c, y. No difference."),
    ]
    frame = pd.DataFrame(rows, columns=["condition", "topic", "finding"])
    assert list(said_once(frame, {"a", "b", "<c>"})) == [
        "<p><b>Cells.</b> First.</p>",
        "<p><i>a:</i> Of a.</p>",
        "<p><i>b:</i> Of b.</p>",
        "<p><i>a and b:</i> That matters.</p>",
        "<p><i>&lt;c&gt;:</i> Of c.</p>",
        "<p><b>Comparison.</b> In b, x. No difference.</p>",
        "<p>In c, y. No difference.</p>",
    ]


def test_a_sentence_stays_after_the_shared_one_that_it_refers_to():
    rows = [
        ("a", "Warning", "A limit is missing. Set it in a."),
        ("b", "Warning", "Something else."),
        ("b", "Warning", "A limit is missing. Set it in b."),
    ]
    frame = pd.DataFrame(rows, columns=["condition", "topic", "finding"])
    assert list(said_once(frame, {"a", "b"}, with_topics=False)) == [
        "<p>A limit is missing.</p>",
        "<p><i>a:</i> Set it in a.</p>",
        "<p><i>b:</i> Set it in b.</p>",
        "<p><i>b:</i> Something else.</p>",
    ]


@pytest.mark.slow
def test_with_no_cautions_all_stays_in_the_wide_column(fresh, browser):
    speeds = pd.DataFrame({"v": [5, 6, 7, 8], "cell": [1, 2, 3, 4]})
    speeds.to_csv(fresh.folder / "speeds.csv", index=False)
    growth = {"speed": {"column": "v", "unit": "um/min"}, "cell": {"column": "cell"}}
    (fresh.folder / "config.yaml").write_text("preset: none")
    fresh.configure(data={"growth": {"file": "speeds.csv", **growth}})
    fresh.snakemake("fit")
    browser.open(fresh.results / "pages/verdict.html")
    assert not browser.texts("aside")
    # With no model, this note only points to the findings, which the page has.
    (note,) = fresh.table("prediction_notes")["finding"]
    assert note not in browser.value("document.body.textContent")
    table, fold = (browser.find(x).rect for x in ("#overview", "details"))
    assert (fold["x"], fold["width"]) == (table["x"], table["width"])


def test_the_page_keeps_the_names_of_conditions_cells_and_files_as_text(fresh, browser):
    samples = {HOSTILE: typical(0, 200), "wt": typical(0.03, 200)}
    rows = pd.concat(pd.DataFrame({"kind": name, "L": x}) for name, x in samples.items())
    file = "<img src=x onerror=console.error(1)>.csv"
    rows.assign(cell=[f"<i>{n % 4}" for n in range(400)]).to_csv(fresh.folder / file, index=False)
    labels = {"condition": {"column": "kind"}, "cell": {"column": "cell"}}
    (fresh.folder / "config.yaml").write_text("preset: none")
    fresh.configure(data={"lengths": {"file": file, "column": "L", "unit": "um", **labels}})
    said = fresh.snakemake("fit").stderr
    assert said.splitlines()[-1].startswith("Open results/pages/verdict.html")

    check_verdict_page(browser, fresh.results, [HOSTILE])
    assert set(browser.texts("#overview tbody th")) == set(samples)
    assert HOSTILE in browser.find("#cautions").text and file in browser.find("main").text
    assert browser.value("[...document.images].every(x => x.src.startsWith('data:'))")


def test_our_backticks_become_code_and_those_in_names_do_not():
    names = ["`wt`", "3`UTR", "a `b` c", "`"]
    rows = pd.DataFrame({"condition": names, "note": [f"In {x}, give `x: [1]`." for x in names]})
    blocks = markup.table(rows, "condition note"), markup.paragraph("It has '`L`', not ``y``.")
    html = markup.page("", *blocks, names=markup.names_in(rows))
    assert re.findall("<code>(.*?)</code>", html) == [*["x: [1]"] * 4, "y"]
    assert all(f"<td>{name}</td><td>In {name}, give" in html for name in names)

    captions = [path.read_text() for path in ROOT.glob("workflow/report/*.rst")]
    ours = markup.page("", *map(markup.paragraph, [*map(worded, WORDINGS), *captions]))
    assert "<code>" in ours and "`" not in ours


NO_NEED = {"needs_gamma": (False, False)}


@pytest.mark.parametrize(
    ("found", "topics"),
    [
        ({}, "Edge, Treatment, Severing"),
        ({"reference": replace(FLY, max_length=70, severing_rate=0.01)}, "Treatment"),
        (NO_NEED, "Edge"),
        (NO_NEED | {"doubling": (1, 1, 1.05)}, ""),
        (NO_NEED | {"cells": None, "typed": [LENGTHS]}, "Cells, Edge, Typed"),
        (NO_NEED | {"measured": [DURATION]}, "Edge, Minus end, Prediction"),
    ],
)
def test_a_titration_is_cautioned_only_on_what_its_answer_rests_on(found, topics):
    lines = list(opening.could_change(with_intervals(**found), []))
    assert ", ".join(topic for topic, _ in lines) == topics
    assert all(len(line.split()) <= 20 for _, line in lines)


def tied(*supported):
    fit = from_typical(0.03, 500).own
    statuses = dict.fromkeys(MECHANISMS, Status.EXCLUDED)
    statuses |= dict.fromkeys(supported, Status.SUPPORTED)
    return replace(fit, judgement=replace(fit.judgement, statuses=statuses))


@pytest.mark.parametrize(("supported", "topics"), [(CATASTROPHE, set()), (SEVERING, {"Severing"})])
def test_the_lengths_of_a_level_can_bring_a_caution_or_lift_it(supported, topics):
    judgement = replace(tied(supported).judgement, gamma=None)
    level = SimpleNamespace(observations=SimpleNamespace(condition="low"), direct=None)
    level.judgement = judgement
    found = dict(opening.could_change(with_intervals(), [level])).keys() - {"Edge", "Treatment"}
    assert found == (topics and {*topics, Topic.SECOND_OPINION})


@pytest.mark.parametrize(
    ("ties", "expected"),
    [
        ([(CATASTROPHE, SEVERING, EDGE)], {Remedy.ROOM: "a"}),
        ([(SEVERING, EDGE), (CATASTROPHE, SEVERING)], {Remedy.CUTS: "ab"}),
        # The direct test cannot tell an edge from γ.
        (
            [(CATASTROPHE, EDGE), (CATASTROPHE, SEVERING)],
            {Remedy.ROOM: "a", Remedy.START_LENGTHS: "b"},
        ),
        (
            [(SEVERING,), (TUBULIN_LIMIT, EDGE), (BIAS, SEVERING), (BIAS, CATASTROPHE)],
            {Remedy.SAMPLING: "cd", Remedy.ROOM: "b", Remedy.SPEED: "a"},
        ),
    ],
)
def test_the_next_step_is_the_cheapest_that_helps_most_conditions(ties, expected):
    offers = {name: opening.steps_for(tied(*tie)) for name, tie in zip("abcd", ties, strict=False)}
    found = [(step, "".join(names)) for step, names in opening.cheapest_steps(offers)]
    assert found == list(expected.items())


@cache
def tracks_alone():
    """Three of 16 are too slow. A third cell has only a single point and a still end."""
    seen = filmed(ENDS)
    seen[[3, 7, 8]] = FAR + (seen[[3, 7, 8]] - FAR) / 6
    still = FAR + np.random.default_rng(0).normal(0, 0.05, 80)
    rows = pd.concat(
        pd.DataFrame({"cell": n // 8, "id": f"`mt`{n}", "time": np.arange(len(x)) / 20, "x": x})
        for n, x in enumerate([*seen, [FAR], still])
    )
    keys = {"kind": "plus_ends", "track": {"column": "id"}, "x": {"column": "x", "unit": "um"}}
    keys |= {"points": "frames", "growth_direction": "rising"}
    return Fitted(keys={"tracks": keys}, tracks=rows)


@cache
def direct_test():
    return Fitted(growth=events(0.03, 1000) | {"condition": TICKED})


@cache
def misfit():
    return Titrated(levels={"low": 2, "control": 1, "high": 0.5}, growth=comets(papers(0.005)))


def test_the_pages_of_tracks_the_direct_test_and_titrations(each_browser, tmp_path):
    """In one test, since Firefox is slow to start."""
    browser = each_browser

    def opened(fit, *names):
        check_verdict_page(browser, composed(fit, tmp_path / str(id(fit))), names)
        return fit.tables

    tables = opened(tracks_alone(), "`mt`3", "`mt`7", "`mt`8", "`mt`17")
    assert tables["tracks_left_out"]["track"].tolist() == ["`mt`16", "`mt`17"]
    shown = [which["track"] for which, _ in chosen_tracks(tables["events"])]
    assert shown[:3] == ["`mt`3", "`mt`7", "`mt`8"] and len(set(shown)) == 12
    (caption,) = (x for x in browser.texts("figcaption") if "tracks_left_out" in x)
    assert re.findall(r"\d+", caption) == ["12", "18", "2", "2", "3", "1"]
    assert tables["opening"]["topic"].tolist() == [Topic.FRAMES]

    tables = opened(direct_test(), TICKED)
    assert direct_test().claims[CATASTROPHE].status is Status.SEEN_DIRECTLY
    assert len(browser.texts("#overview .supported")) == 1
    assert plain(tables["overview"]["remark"][1]) in browser.find("#cautions").text
    assert TICKED in browser.find("img").get_attribute("alt")

    for fit, supported in ((with_lengths(0.005), 1), (misfit(), 0)):
        findings = opened(fit)["verdict"].groupby("topic")["finding"].agg(list)
        assert len(browser.texts("#overview .supported")) == supported
        assert findings[Topic.TITRATION][0].startswith(" ".join(browser.texts("#answer p")))
        assert len(browser.texts("#answer p")) == 2
        assert all(
            plain(x) in browser.find("#cautions").text for x in findings[Topic.TITRATION_LIMITS]
        )
        browser.find("#cautions summary").click()
        lines = fit.tables["opening"].query(f"part == '{Part.CAUTION}'")
        assert len(browser.texts("#cautions > p")) == len(lines)
        assert len(browser.find("#cautions").text.split()) < 80


@pytest.mark.parametrize(
    ("fit", "used"),
    [
        (direct_test, {"direct test"}),
        (lambda: from_typical(0.03, 500), {"Kolmogorov", "likelihood-ratio test"}),
        (misfit, {"χ²"}),
    ],
)
def test_the_methods_name_only_the_tests_that_were_made(fit, used, tmp_path):
    text = pasted(composed(fit(), tmp_path) / "pages/verdict.html")
    tests = "direct test|Kolmogorov|likelihood-ratio test|χ²|as a ratio|turnover|Kalman|replicates"
    assert set(re.findall(tests, text)) == used
    counts = fit().tables["estimates"].dropna(subset="estimate").groupby("quantity")["count"].min()
    assert {f"{count:,}" for count in counts} == set(re.findall(r"\(n = ([\d,]+)", text))
    assert not re.search(r"\bnan\b", text)


@cache
def three_unlike():
    """The control's lengths are biased, and one of the last condition's is absurd."""
    plain = typical(0.03, 500)
    biased = np.random.default_rng(0).gamma(2, 5, 3000)
    lengths = {"control": biased, "other": plain, "spoilt": [*plain, 40_000]}
    rows = pd.concat(pd.DataFrame({"condition": name, "length": x}) for name, x in lengths.items())
    return Fitted({"preset": "none"}, lengths=rows)


def test_a_mean_that_undoes_a_bias_is_not_compared_with_one_that_does_not():
    plain = Quantity(Interval(8, 7, 9), "µm")
    undone = plain._replace(undoes_bias=True)
    quantities = {"control": {"mean": undone}, "a": {"mean": plain}, "b": {"mean": undone}}
    unlike, alike = compare(quantities, "control")
    assert unlike.doubt.check is Check.BIASED_ON_ONE_SIDE and alike.doubt is None
    ratios = {(x.condition, x.quantity): x.doubt for x in three_unlike().results.ratios}
    assert ratios["other", "mean_length"].check is Check.BIASED_ON_ONE_SIDE
    means = [x.status for fit in three_unlike().results.fits for x in claims.key_numbers(fit)]
    assert means == [Status.UNDOING_BIAS, Status.SUPPORTED]


def test_an_absurd_length_gets_a_bin_and_a_next_step_of_its_own():
    tables = three_unlike().tables
    bins = tables["fit_lengths"].query("condition == 'spoilt'")
    assert bins["count"].iloc[-1] == 1 and bins["count"].sum() == 501 and bins["count"].max() < 100
    assert (bins["density"] * (bins["bin_stop"] - bins["bin_start"])).sum() == pytest.approx(1)
    assert tables["opening"].query(f"part == '{Part.NEXT_STEP}'")["condition"].iloc[0] == "spoilt"
