"""One fit across tubulin levels: when it gives no verdict, what it refuses, and its targets."""

import shutil
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mtlength
from fitting import FLY, assert_rate
from mtflow.proof import titration_design as design
from mtflow.proof.scoring import covers
from mtlength.config.titration import Plan
from mtlength.errors import InputError
from mtlength_lab.findings import CATASTROPHE, Check, Status
from mtlength_lab.fitting import claims
from mtlength_lab.names import Topic
from mtlength_lab.samples.sample import LENGTHS
from mtlength_lab.titration.measurements import DURATION, SHRINK_SPEED, SPEED
from mtlength_lab.titration.plan import power_of
from studies import ROOT, run
from titrations import LEVELS, Titrated, column, comets, from_comets, lengths, papers, table
from verdict_page import check_verdict_page
from wrappers.try_titrations_wrapper import trials

EXAMPLE = ROOT / "examples/titration"
MEANS = papers(0.005)


def why_withheld(fit, check=Check.NO_SHARED_MODEL):
    assert not fit.held and fit.rows[["estimate", "lower", "upper"]].isna().all(axis=None)
    assert {claim.status for claim in fit.claims.values()} == {Status.UNJUDGED}
    return fit.findings[check]


def test_durations_that_rise_with_tubulin_get_no_verdict():
    """Gardner and others' means, in seconds, with about their ageing; no speeds and no cells."""
    means = {"7 uM": 323, "9 uM": 305, "10 uM": 355, "12 uM": 381, "14 uM": 469}
    rng = np.random.default_rng(0)
    rows = pd.concat(
        pd.DataFrame({"condition": name, "duration": rng.gamma(3, mean / 180, 300)})
        for name, mean in means.items()
    )
    fit = Titrated(levels={name: name.split()[0] for name in means}, growth=rows)
    facts = why_withheld(fit)
    assert facts["quantities"] == [DURATION] and facts["durations_rise"]
    assert not any(each.cells for each in fit.joint.experiment.measurements)


def test_a_shrink_speed_that_differs_is_named_with_its_condition():
    speeds = dict.fromkeys(LEVELS, 6) | {"low": 9}
    rows = table("shrink", speeds, 0.035, stats.norm(1, 0.2))
    keys = {"shrink_speeds": {"column": "shrink", "unit": "um/min"}}
    fit = Titrated(keys=keys, growth=comets(MEANS), shrink_speeds=rows)
    facts = why_withheld(fit)
    assert facts["quantities"] == [SHRINK_SPEED] and facts["worst"].condition == "low"


def test_speeds_that_fall_with_tubulin_get_no_verdict():
    fit = Titrated(levels={"low": 2, "control": 1, "high": 0.5}, growth=comets(papers(0)))
    facts = why_withheld(fit)
    assert facts["quantities"] == [SPEED] and facts["speeds_fall"]
    assert fit.tables["titration_curves"]["lower"].isna().all()


def test_lengths_that_do_not_follow_the_speeds_get_no_verdict():
    changed = MEANS | {"high": (12, *MEANS["high"][1:])}
    facts = why_withheld(Titrated(growth=comets(MEANS), lengths=lengths(changed, 2)))
    assert LENGTHS in facts["quantities"] and facts["worst"].condition == "high"


def test_a_speed_in_the_wrong_unit_gets_no_verdict():
    rows = comets(MEANS)
    fit = Titrated(growth=rows.assign(speed=1000 * rows["speed"]))
    assert why_withheld(fit, Check.LEVEL_IN_DOUBT)["condition"] == "low"


@pytest.mark.slow
def test_levels_that_change_nothing_cannot_show_gamma():
    fit = Titrated(growth=comets(dict.fromkeys(LEVELS, MEANS["control"])))
    assert fit.claims[CATASTROPHE].status is Status.UNTESTED
    assert claims.of_tubulin(fit.joint).status is not Status.SUPPORTED


@pytest.mark.slow
def test_mean_lengths_alone_give_the_response_but_not_gamma():
    fit = Titrated(lengths=lengths(MEANS, 3))
    assert fit.interval("doubling_ratio")[0] == pytest.approx(49.8 / 32.59, rel=0.02)
    assert claims.of_tubulin(fit.joint).status is Status.SUPPORTED
    assert fit.claims[CATASTROPHE].status is Status.UNTESTED


@pytest.mark.slow
def test_a_mutant_is_left_out_and_compared_as_before():
    rows = comets(MEANS | {"mutant": (10, 3, 0.5)})
    fit = Titrated(growth=rows, only_titration=False)
    without = Titrated(levels=None, growth=rows, only_titration=False)
    pd.testing.assert_frame_equal(fit.rows, from_comets(0.005).rows)
    for name in ("comparison", "fit", "estimates"):
        pd.testing.assert_frame_equal(fit.tables[name], without.tables[name])
    assert "mutant" not in fit.joint.experiment.levels
    assert without.rows.empty and Topic.TITRATION not in without.topics


@pytest.mark.parametrize(
    ("levels", "check"),
    [
        ({"control": 1}, Check.ONE_LEVEL),
        ({"control": 1, "high": 1}, Check.ONE_LEVEL),
        ({"control": 1, "low": 0.5}, Check.NOTHING_AT_TWO_LEVELS),
    ],
)
def test_too_little_for_a_joint_fit_is_explained(levels, check):
    growth = comets({name: MEANS[name] for name in ("control", "high")})
    fit = Titrated(levels=levels, growth=growth, lengths=lengths({"low": MEANS["low"]}))
    assert fit.rows.empty and check in fit.findings


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"fit": {"tubulin": [0.5, 1]}}, "fit.tubulin .*a level for each condition"),
        ({"fit": {"tubulin": {"low": 0}}}, "fit.tubulin.low.value is 0"),
        ({"fit": {"tubulin": {"low": "12 uM"}}}, "fit.tubulin.low.* with no unit"),
        ({"fit": {"tubulin": {"low": {"sd": 1}}}}, "fit.tubulin.low.value is missing"),
        ({"fit": {"tubulin": {"low": {"value": 1, "error": 1}}}}, "The keys here are value, sd"),
        ({"fit": {"tubulin": {"low": {"value": 0.5, "sd": 15}}}}, "not in per cent"),
        ({"fit": {"tubulin": {"low": 0.5, "control": 100}}}, "on one scale for all"),
        ({"plan": {"levels": [0.5, 2]}}, "plan.levels.*one is 1"),
        ({"plan": {"cell_spread": 10}}, "plan.cell_spread is 10.*0.1 or 10 %"),
        ({"fit": {"tubulin": {"low": "0.5 ± 0.1"}}}, "low with its error as {value"),
    ],
)
def test_bad_keys_are_named_with_a_remedy(settings, words):
    with pytest.raises(InputError, match=words):
        mtlength.load_config(settings)


def test_a_level_for_no_condition_is_refused():
    with pytest.raises(InputError, match=r"fit.tubulin has a level for 'hihg'.*Did you mean high"):
        Titrated(levels={"control": 1, "hihg": 2}, growth=comets(MEANS))


def test_conditions_may_be_named_by_their_doses(tmp_path):
    (path := tmp_path / "doses.yaml").write_text("fit: {tubulin: {50: 0.5, 100: 1, 0.5: 2}}")
    assert list(mtlength.load_config(path).fit.tubulin) == ["50", "100", "0.5"]
    path.write_text("fit: {tubulin: {50: 0,5, 100: 1}}")
    with pytest.raises(InputError, match="decimal comma"):
        mtlength.load_config(path)


@pytest.mark.slow
def test_a_shape_that_disagrees_is_quoted_as_a_second_opinion():
    """The means are those of γ = 0, but the lengths are far narrower than exponential."""
    rows = table("length", column(papers(0), 0), 0.03, stats.gamma(5))
    fit = Titrated(growth=comets(papers(0)), lengths=rows, only_titration=False)
    assert fit.claims[CATASTROPHE].status is Status.WEAK
    assert Topic.SECOND_OPINION in fit.topics


def test_the_keys_survive_being_recorded_and_are_absent_unless_used():
    given = {"fit": {"tubulin": {0.5: 0.5, "a.b": {"value": 2, "sd": 0.2}, "mutant": None}}}
    config = mtlength.load_config(given, {"plan": {"levels": [1, 3]}})
    assert list(config.fit.tubulin) == ["0.5", "a.b"] and config.plan.levels == ((1, 3),)
    assert mtlength.load_config(config.model_dump(mode="json")) == config
    plain = mtlength.load_config().model_dump()
    assert "plan" not in plain and "tubulin" not in plain["fit"]


def test_planned_power_from_two_levels_of_comets_is_that_of_a_t_test(models):
    """Without γ durations are equal, so their difference is all the evidence."""
    plan = Plan(cell_spread=0.15, comets=100)
    power = power_of(models[0.005], FLY, plan, (1, 2), has_lengths=False)
    effect = np.log(MEANS["control"][2] / MEANS["high"][2])

    def exact(cells):
        freedom, variance = 2 * cells - 2, (0.15**2 + 1 / 100) / cells + 0.01**2
        return stats.nct.sf(stats.t.isf(0.025, freedom), freedom, effect / (2 * variance) ** 0.5)

    for cells in (5, 12, 30):
        assert power.at(cells) == pytest.approx(exact(cells), abs=0.04)
    assert exact(power.fewest_cells - 2) < 0.8 < exact(power.fewest_cells + 1)


@pytest.mark.slow
def test_the_examples_data_are_what_its_script_makes(tmp_path):
    run(sys.executable, EXAMPLE / "make_data.py", tmp_path)
    for name in ("comets.csv", "lengths.csv"):
        made, kept = (pd.read_csv(folder / name, comment="#") for folder in (tmp_path, EXAMPLE))
        pd.testing.assert_frame_equal(made, kept, atol=0.011)


@pytest.mark.slow
def test_the_fit_and_plan_targets_on_the_example(fresh, browser):
    shutil.copytree(EXAMPLE, fresh.folder / "example")
    (fresh.folder / "config.yaml").unlink()
    small = "{grid: {total_tubulin: {factors: [1, 2]}}, fit: {draws: 20}, plan: {levels: [1, 2]}}"
    (fresh.folder / "small.yaml").write_text(small)
    configs = "--configfile", "example/config.yaml", "small.yaml"
    said = fresh.snakemake("fit", "titration_plan", *configs).stderr
    findings = fresh.table("verdict", "results/titration").groupby("topic")["finding"].first()
    assert f"{Topic.TITRATION}: {findings[Topic.TITRATION]}" in said
    rows = fresh.table("titration_fit", "results/titration").query("parameter == 'gamma'")
    assert rows["supported"].any() and ((rows["lower"] < 0.02) & (rows["upper"] > 0.02)).all()
    check_verdict_page(browser, fresh.results / "titration")
    assert browser.texts("#overview tbody th")[0] == "All levels together"
    assert findings[Topic.TITRATION].startswith(" ".join(browser.texts("#answer p")))
    assert findings[Topic.TITRATION_LIMITS].replace("`", "") in browser.find("#cautions").text
    needed = fresh.table("titration_plan", "results/titration").set_index(["gamma", "measured"])
    (weak, weak_with_lengths), (strong, _) = needed["cells_needed"].unstack().to_numpy()
    assert weak > weak_with_lengths and weak > strong and (needed["power"] >= 0.8).all()


@pytest.mark.slow
def test_titrations_from_the_engine_meet_the_proofs_criteria_within_sampling_error(config):
    cases = {case.name: case for case in design.titration_cases(config)}
    analyses = (design.Analysis(design.WITH_LENGTHS, design.LEVEL_ERROR),)
    rows = [
        row
        for name in ("gamma_0.005", "other")
        for row in trials(cases[name]._replace(analyses=analyses), range(4))
    ]
    assert_rate([covers(*each) for row in rows for each in row["intervals"].values()], 0.95)
    assert_rate([row["detected"] for row in rows], 0.95)
    assert_rate([row["caught"] for row in trials(cases[design.GUARD], range(3))], 0.95)


@pytest.mark.slow
def test_the_proof_target_tallies_its_own_fits(fresh):
    fresh.configure(
        cell={"microtubules": 20, "total_tubulin": 1000},
        grid={"gamma": [0]},
        proof={"data_sets": 1},
    )
    fresh.snakemake("titration_proof")
    fits, checks = (fresh.table(f"titration_proof_{name}") for name in ("fits", "checks"))
    covered = fits["value"].between(fits["lower"], fits["upper"].fillna(np.inf))
    rates = checks.set_index(["case", "quantity"])["rate"]
    for row, is_covered in zip(fits.itertuples(), covered, strict=True):
        assert rates.get((row.case, row.parameter), False) == is_covered
    assert {"γ = 0 rejected", "power", "shrink speed named"} <= set(checks["quantity"])
