import math
import shutil
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mtlength
from comparing import assert_mean
from lab import save
from mtlength.calibration import limit, matched
from mtlength.inference.draws import draw_parameters
from mtlength.inference.lengths import fit_lengths, gamma_without_sharing, profile_of, worth_of
from mtlength.inference.likelihood import LengthLikelihood
from mtlength.inference.profile import boundary_critical_value
from mtlength.inference.synthetic import independent_lengths
from mtlength.model.replicates import run_replicates
from studies import ROOT, SIMULATING, run
from wrappers import try_fits_wrapper as try_fits

EXAMPLE = ROOT / "examples/synthetic"


@pytest.fixture(scope="module")
def truths(config):
    return {gamma: matched.calibrate(config.targets, gamma) for gamma in config.grid.gamma}


@pytest.fixture(scope="module")
def pools(truths):
    """For each γ, 100,000 simulated lengths, an hour apart in 500 cells."""
    spaced = {"engine": "event", "sample_interval": 60, "burn_in": 120, "duration": 660}
    return {
        gamma: run_replicates(model.replace(**spaced), range(500), keep=500)
        .microtubules["length"][:, 2:]
        .ravel()
        for gamma, model in truths.items()
    }


@pytest.mark.parametrize("detection_limit", [0, 8])
def test_one_dynamic_end_without_gamma_is_exponential(config, detection_limit):
    targets = replace(config.targets, minus=None, microtubules=10**9)
    lengths = detection_limit + np.random.default_rng(0).exponential(30, 400)
    likelihood = LengthLikelihood(targets, lengths, detection_limit)
    for mean in (25, 30, 40):
        exact = stats.expon(detection_limit, mean)
        assert likelihood(0, mean) == pytest.approx(exact.logpdf(lengths).sum(), abs=0.1)
        assert likelihood.cumulative(0, mean, lengths) == pytest.approx(
            exact.cdf(lengths), abs=1e-3
        )


@pytest.mark.parametrize("detection_limit", [0, 15])
@pytest.mark.parametrize("gamma", [0, 0.005, 0.03])
def test_bias_is_small_beside_the_error_of_500_lengths(config, pools, gamma, detection_limit):
    lengths = pools[gamma][pools[gamma] > detection_limit]
    profile = profile_of(config.targets, lengths, detection_limit)
    truth = profile.strength(gamma)
    # A bias of 0.3 standard errors would lower 95 % coverage to 94 %.
    assert math.sqrt(profile.likelihood_ratio(truth) * 500 / len(lengths)) < 0.3
    assert math.exp(profile.log_mean_at(profile.best)) == pytest.approx(35, rel=0.015)


def test_ignoring_the_shared_pool_would_invent_a_gamma(config, pools):
    assert gamma_without_sharing(config.targets, pools[0], 0) > 1e-4


@pytest.mark.slow
def test_the_interval_is_as_wide_as_the_scatter(config, pools):
    rng = np.random.default_rng(0)
    profiles = [profile_of(config.targets, rng.choice(pools[0.005], 300)) for _ in range(40)]
    truths = [each.strength(0.005) for each in profiles]
    ratios = [each.likelihood_ratio(truth) for each, truth in zip(profiles, truths, strict=True)]
    assert_mean(ratios, 1)
    assert stats.kstest(ratios, stats.chi2(1).cdf).pvalue > 1e-3


@pytest.mark.slow
def test_ten_lengths_do_not_inflate_false_detections(config, pools):
    rng = np.random.default_rng(0)
    profiles = [profile_of(config.targets, rng.choice(pools[0], 10)) for _ in range(200)]
    adjusted = sum(each.p_value < 0.05 for each in profiles)
    plain = sum(each.likelihood_ratio(0) > stats.chi2(1).ppf(0.9) for each in profiles)
    assert stats.binomtest(adjusted, 200, 0.05).pvalue > 0.001
    assert adjusted < plain


@pytest.mark.parametrize("truth", [0, 0.5, 1.5, 4])
def test_the_lower_limit_is_exact_for_a_normal_mean_that_cannot_be_negative(truth):
    observed = truth + stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
    too_high = np.mean([x - boundary_critical_value(x) > truth for x in observed if x > 0])
    too_high *= np.mean(observed > 0)
    # The test by likelihood ratio at the 5 % level, found by ranking the same outcomes.
    ratios = (observed - truth) ** 2 - np.minimum(observed, 0) ** 2
    rejected = ratios > np.quantile(ratios, 0.95)
    assert too_high == pytest.approx(np.mean(rejected & (observed > truth)), abs=2 / 2000)


@pytest.mark.slow
def test_uncertain_kinetics_widen_gamma_and_the_draws_follow(config, truths):
    lengths = independent_lengths(truths[0.005], 400)
    errors = {"growth_duration_plus": 0.3}
    sure, unsure = (fit_lengths(profile_of(config.targets, lengths), each) for each in ({}, errors))
    assert unsure.gamma.lower < sure.gamma.lower < 0.005 < sure.gamma.upper < unsure.gamma.upper
    assert unsure.p_value == sure.p_value
    for fit, known in ((sure, {}), (unsure, errors)):
        draws = pd.DataFrame(draw_parameters(config.targets, known, fit, 0, 4000, seed=0))
        for name in ("gamma", "mean_length"):
            best, lower, upper = getattr(fit, name)
            assert draws[name][0] == pytest.approx(best)
            limits = draws[name].quantile([0.025, 0.975])
            assert limits.tolist() == pytest.approx([lower, upper], abs=0.06 * (upper - lower))


def fit_of(tmp_path, settings=None, **columns):
    sources = {
        "lengths": ("lengths", {"column": "lengths", "unit": "um"}),
        "durations": ("growth", {"duration": {"column": "durations", "unit": "min"}}),
        "speeds": ("growth", {"speed": {"column": "speeds", "unit": "um/min"}}),
    }
    data = {}
    for name, values in columns.items():
        pd.DataFrame({name: values}).to_csv(tmp_path / f"{name}.csv", index=False)
        data[sources[name][0]] = {"file": str(tmp_path / f"{name}.csv"), **sources[name][1]}
    tables = mtlength.fit(mtlength.load_config({"data": data}, settings or {}))
    return tables["fit"].set_index("parameter"), " ".join(tables["verdict"]["finding"])


@pytest.mark.slow
def test_each_verdict(tmp_path, pools):
    rng = np.random.default_rng(1)
    fit, verdict = fit_of(tmp_path, lengths=rng.choice(pools[0.03], 300))
    assert "is detected" in verdict
    assert fit["lower"]["gamma"] < 0.03 < fit["upper"]["gamma"]
    assert fit["source"]["total_tubulin"] == "not identified"
    assert np.isnan(fit["estimate"]["total_tubulin"])

    fit, verdict = fit_of(tmp_path, lengths=rng.exponential(35, 300))
    assert "Tubulin limitation alone" in verdict
    assert fit["lower"]["gamma"] == 0 < fit["upper"]["gamma"]

    two_kinds = np.append(rng.normal(10, 1, 150), rng.normal(70, 3, 150))
    assert "No verdict" in fit_of(tmp_path, lengths=two_kinds)[1]
    peaked = {"durations": rng.gamma(3, 2 / 3, 500), "lengths": rng.choice(pools[0.03], 300)}
    assert "No verdict" in fit_of(tmp_path, **peaked)[1]


@pytest.mark.slow
@pytest.mark.parametrize("stray", [350, 35_000])
def test_one_stray_length_cannot_silently_reverse_the_verdict(tmp_path, pools, stray):
    lengths = np.append(np.random.default_rng(0).choice(pools[0.005], 150), stray)
    verdict = fit_of(tmp_path, lengths=lengths)[1]
    assert "No verdict" in verdict
    assert f"{stray:.4g} µm" in verdict


@pytest.mark.slow
def test_rounded_lengths_and_the_models_own_durations_get_a_verdict(tmp_path, pools):
    rng = np.random.default_rng(0)
    lengths = 2 * (rng.choice(pools[0.03], 4000) / 2).round()
    fit, verdict = fit_of(tmp_path, lengths=lengths, durations=rng.gamma(1.12, 2 / 1.12, 4000))
    assert "is detected" in verdict
    assert fit["lower"]["gamma"] < 0.03 < fit["upper"]["gamma"]


def test_an_undeclared_detection_limit_is_found(tmp_path, pools):
    lengths = np.random.default_rng(0).choice(pools[0][pools[0] > 5], 2000)
    assert profile_of(mtlength.load_config().targets, lengths).p_value < 0.05
    fit, verdict = fit_of(tmp_path, lengths=lengths)
    assert "Lengths under 5" in verdict
    assert fit["estimate"]["p_value"] > 0.05


def test_the_proof_judges_lengths_as_a_labs_are(config, truths, monkeypatch):
    stray = np.append(independent_lengths(truths[0.03], 99), 350)
    monkeypatch.setattr(try_fits, "read_model", lambda file: truths[0.03])
    monkeypatch.setattr(try_fits, "independent_lengths", lambda *arguments: stray)
    clean, doubted = try_fits.trials(["file"], config.targets, range(1), 0, [99, 100])
    assert (clean["detected"], clean["withheld"]) == (True, False)
    assert (doubted["detected"], doubted["withheld"]) == (False, True)


def test_too_few_microtubules_for_a_verdict(tmp_path, pools):
    cell = {"cell": {"microtubules": 3, "total_tubulin": 200}}
    assert "fewer than 5" in fit_of(tmp_path, cell, lengths=pools[0][:200])[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"durations": [1, 2, 3]}, "no lengths"),
        ({"lengths": [10, 20, 30]}, "too few"),
        ({"lengths": np.linspace(0.5, 2, 50)}, "this short"),
        ({"lengths": np.linspace(0.1, 1, 50)}, "too short for a plus end that grows 12 µm"),
        ({"lengths": np.linspace(34, 36, 50)}, "this alike"),
    ],
)
def test_no_number_where_the_data_give_none(tmp_path, columns, reason):
    fit, verdict = fit_of(tmp_path, **columns)
    assert fit.loc["gamma", ["estimate", "lower", "upper"]].isna().all()
    assert reason in verdict


def test_only_a_maximum_that_was_typed_can_refuse_a_speed(tmp_path):
    fit, verdict = fit_of(tmp_path, speeds=[15, 16, 17])
    assert fit.loc["max_growth_speed_plus", ["estimate", "source"]].tolist() == [24, "default"]
    assert "(24 µm/min, which is the paper's ratio of 1.5" in verdict
    with pytest.raises(mtlength.InputError, match="max_growth_speed is 9"):
        fit_of(tmp_path, {"measured": {"plus": {"max_growth_speed": 9}}}, speeds=[15, 16, 17])
    fit, verdict = fit_of(
        tmp_path, {"measured": {"plus": {"growth_speed": 20}}}, durations=[30, 50]
    )
    assert fit["estimate"]["max_growth_speed_plus"] == pytest.approx(30)
    assert "min_catastrophe_rate (0.005 /min)" in verdict


def test_what_the_user_never_gave_is_called_default(tmp_path):
    (tmp_path / "a.csv").write_text("v\n5\n7\n")
    stock = tmp_path / "config.yaml"
    stock.write_text((ROOT / "config.yaml").read_text().replace("speed: 3.5", "speed: 3"))
    data = {"growth": {"file": str(tmp_path / "a.csv"), "speed": {"column": "v", "unit": "um/min"}}}
    config = mtlength.load_config(stock, {"data": data, "measured": {"plus": {"shrink_speed": 6}}})
    assert mtlength.load_config(config.model_dump(mode="json")) == config
    tables = mtlength.fit(config)
    sources = tables["fit"].groupby("source")["parameter"].agg(set)
    assert sources["measured"] == {"growth_speed_plus"}
    assert sources["typed"] == {"shrink_speed_plus", "shrink_speed_minus"}
    assert {"growth_duration_plus", "growth_speed_minus", "mean_length"} < sources["default"]
    said = tables["verdict"].set_index("topic")["finding"]["Defaults"]
    assert "Drosophila" in said and "measured.plus.growth_duration (2 min)" in said
    assert "shrink_speed" not in said and "plus.growth_speed" not in said


@pytest.mark.parametrize(("factor", "unit"), [(1e3, "nm"), (1e4, "Å")])
def test_a_wrong_unit_is_named_without_fitting(tmp_path, monkeypatch, factor, unit):
    monkeypatch.delattr(limit, "match")
    fit, verdict = fit_of(tmp_path, lengths=factor * np.linspace(0.4, 5, 51))
    assert "the unit looks wrong" in verdict and f"in {unit} it would be 2.7 µm" in verdict
    assert np.isnan(fit["estimate"]["gamma"])


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=30, database=None)
@given(
    scale=st.sampled_from([0, 0.5, 1, 1.5, 2, 2.3, 3.5, 4.5]) | st.floats(-40, 40),
    size=st.sampled_from([1, 12, 40]),
    spread=st.sampled_from([0.5, 0, 0.01, 2, 12]),
)
def test_no_positive_sample_ends_in_a_traceback(tmp_path_factory, scale, size, spread):
    lengths = 10 ** (scale + spread * np.random.default_rng(0).uniform(-1, 1, size))
    try:
        verdict = fit_of(tmp_path_factory.mktemp("lengths"), lengths=lengths)[1]
    except mtlength.InputError as error:
        assert "lengths.csv" in str(error)
    else:
        assert "γ" in verdict


def test_a_misfit_is_reported_once(tmp_path):
    verdict = fit_of(tmp_path, durations=np.random.default_rng(0).gamma(3, 1, 300))[1]
    assert verdict.count("not exponential") == 1


def test_lengths_repeated_within_cells_count_as_the_cells(pools):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        {"value": rng.choice(pools[0.005], 200), "cell": np.arange(200).astype(str)}
    )
    assert worth_of(rows) == pytest.approx(1, abs=0.02)
    assert worth_of(pd.concat([rows] * 5, ignore_index=True)) == pytest.approx(1 / 5, rel=0.02)


@pytest.mark.slow
def test_each_condition_is_fitted_and_predicted_as_if_alone(fresh, pools):
    rng = np.random.default_rng(0)
    lengths = {"wt": rng.choice(pools[0.005], 200), "ko $x^$ <b>": rng.choice(pools[0.03], 200)}
    trace = "t,x\n0,0\n2,12\n3,6\n5.5,21\n6,18\n8,30\n"
    for name, values in lengths.items():
        save(fresh.folder, {f"{name}/L.csv": pd.DataFrame({"L": values}), f"{name}/a.txt": trace})
    columns = {"time": {"column": "t", "unit": "min"}, "x": {"column": "x", "unit": "um"}}
    data = {
        "lengths": {"file": "*/L.csv", "column": "L", "unit": "um", "condition": "folder"},
        "tracks": {
            "file": "*/a.txt",
            "kind": "plus_ends",
            "track": "file",
            "condition": "folder",
            **columns,
        },
    }
    fresh.configure(data=data, fit={"draws": 20}, cell={"microtubules": 20, "total_tubulin": 1000})
    assert "Mechanism (wt): " in fresh.snakemake("fit").stderr
    assert len(fresh.ages("figures/fig20_tracks.*")) == 2
    assert "ko $x^$ &lt;b&gt;" in (fresh.results / "pages/verdict.html").read_text()
    assert set(fresh.table("predictions")["condition"]) == set(lengths)
    assert len(fresh.table("events")) == 10

    for table in data.values():
        table["file"] = str(fresh.folder / table["file"].replace("*", "wt"))
    alone = mtlength.fit(mtlength.load_config({"data": data}))["fit"]
    together = fresh.table("fit").query("condition == 'wt'").reset_index(drop=True)
    pd.testing.assert_frame_equal(alone, together)

    assert fresh.planned("fit") == set()
    save(fresh.folder, {"new/a.txt": trace})
    assert "fit_tables" in fresh.planned("fit")


@pytest.mark.slow
def test_the_examples_data_are_what_its_script_makes(tmp_path):
    run(sys.executable, EXAMPLE / "make_data.py", tmp_path)
    for made in tmp_path.glob("*.csv"):
        shipped = EXAMPLE / made.name
        assert "SYNTHETIC" in shipped.read_text()
        pd.testing.assert_frame_equal(*(pd.read_csv(each, comment="#") for each in (made, shipped)))
    assert len(list(tmp_path.glob("*.csv"))) == 3


@pytest.mark.slow
def test_the_fit_target_recovers_the_examples_truth(fresh):
    fresh.configure(
        cell={"microtubules": 20, "total_tubulin": 1000},
        simulation={"duration": 150, "burn_in": 60, "engine": "event"},
        grid={"total_tubulin": [1000, 3000]},
        fit={"draws": 40},
    )
    said = fresh.snakemake("fit", "--configfile", EXAMPLE / "config.yaml").stderr
    assert "Length-dependent catastrophe is detected" in said
    fresh.results /= "synthetic"
    assert len(fresh.ages("figures/fig1[567]*")) == 6

    def table(name):
        return fresh.table(name, "results/synthetic")

    fit = table("fit").set_index("parameter")
    for name, truth in (("gamma", 0.01), ("mean_length", 30), ("growth_duration_plus", 1.8)):
        assert fit["lower"][name] < truth < fit["upper"][name]

    measured = {"mean_length": 30, "plus": {"growth_speed": 5.4, "growth_duration": 1.8}}
    truth = limit.calibrate(mtlength.load_config({"measured": measured}).targets, 0.01)
    rows = table("predictions").query("quantity == 'mean_length'").set_index("total_tubulin")
    assert rows["estimate"][1000] == pytest.approx(fit["estimate"]["mean_length"], rel=2e-3)
    plenty = mtlength.stationary_state(truth, total_tubulin=3000).mean_length
    assert rows["lower"][3000] < plenty < rows["upper"][3000]

    curve = table("fit_photoconversion").query("gamma > 0")
    assert curve["time_since_tagging"].tolist() == [0, 2, 5, 10, 15, 20, 30, 45, 60]
    assert (
        (curve["observed"] - curve["fluorescence"]).abs() <= curve["fluorescence_sd"] + 1e-9
    ).all()
    drug = table("fit_perturbations").query("parameter == 'rescue_rate'")
    assert drug["mean_length"].is_monotonic_increasing


@pytest.mark.slow
def test_changed_or_bad_data_are_noticed_before_any_job(fresh):
    assert "needs measurements" in fresh.snakemake("fit", succeeds=False).stderr
    lengths = fresh.folder / "lengths.csv"
    fresh.configure(data={"lengths": {"file": lengths.name, "column": "L", "unit": "um"}})
    assert "lengths.csv: no such file" in fresh.snakemake("fit", succeeds=False).stderr
    lengths.write_text("L\n12\nlong\n")
    assert "row 3" in fresh.snakemake("fit", succeeds=False).stderr
    assert not fresh.results.exists()

    lengths.write_text("L\n12\n13\n")
    assert "No predictions" in fresh.snakemake("fit").stderr
    assert fresh.planned("fit") == set()
    lengths.write_text("L\n12\n14\n")
    assert {"fit_tables", "prediction_tables", "fit_figure"} <= fresh.planned("fit")
    assert "prediction_tables" in fresh.planned("results/tables/predictions.parquet")

    lengths.write_text("L\n12\n13\n")
    shutil.rmtree(fresh.folder / ".snakemake")
    (fresh.results / "tables/fit_draws.parquet").touch()  # as a copy might
    assert not fresh.planned("fit") & SIMULATING


@pytest.mark.slow
def test_typed_values_that_data_replace_do_not_block_the_fit(fresh):
    (fresh.folder / "lengths.csv").write_text("L\n3\n4\n")
    lengths = {"file": "lengths.csv", "column": "L", "unit": "um"}
    fresh.configure(cell={"microtubules": 50}, data={"lengths": lengths})
    assert "fit_tables" in fresh.planned("fit")
    for target in ("all", "results/tables/summary.parquet"):
        said = fresh.snakemake(target, succeeds=False).stderr
        assert "must be above" in said
        assert not fresh.ages("logs/*")


@pytest.mark.slow
def test_the_proof_target_tallies_its_own_fits(fresh):
    fresh.configure(
        cell={"microtubules": 20, "total_tubulin": 1000},
        simulation={"duration": 200, "burn_in": 60},
        grid={"gamma": [0.03]},
        proof={"data_sets": 4, "lengths": 100, "power_lengths": [20]},
    )
    fresh.snakemake("proof")
    fits, coverage = fresh.table("proof_fits").query("lengths == 100"), fresh.table("coverage")
    covered = fits["value"].between(fits["lower"], fits["upper"].fillna(np.inf))
    assert fits["estimate"].is_unique
    assert coverage["rate"].tolist() == covered.groupby(fits["parameter"]).mean().tolist()
    exact = stats.binomtest(4, 4).proportion_ci()
    power = fresh.table("power").set_index("lengths").loc[100]
    assert (power["rate"], power["lower"], power["upper"]) == pytest.approx((1, *exact))
