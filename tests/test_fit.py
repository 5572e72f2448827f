"""The fit as a whole: what it rests on, what it refuses, and its target in the workflow."""

import shutil
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mtlength
from fitting import FLY, Fitted, drawn
from lab import save
from mtlength.calibration import limit
from mtlength_lab.findings import Check
from mtlength_lab.lengths import interpolation
from mtlength_lab.names import Topic
from mtlength_lab.predictions.bands import titrate
from studies import ROOT, SIMULATING, run
from verdict_page import check_verdict_page, pasted

EXAMPLE = ROOT / "examples/synthetic"


def test_a_fit_can_show_its_progress(tmp_path, capsys):
    save(tmp_path, {"a.csv": pd.DataFrame({"L": [10, 20, 30]})})
    lengths = {"file": str(tmp_path / "a.csv"), "column": "L", "unit": "um"}
    config = mtlength.load_config({"data": {"lengths": lengths}})
    mtlength.fit(config)
    assert not capsys.readouterr().err
    mtlength.fit(config, progress=True)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("tables", "check"),
    [
        ({"growth": {"duration": [1, 2, 3]}}, Check.NO_LENGTHS),
        ({"lengths": [10, 20, 30]}, Check.TOO_FEW_LENGTHS),
        ({"lengths": np.linspace(34, 36, 50)}, Check.LENGTHS_OUT_OF_REACH),
    ],
)
def test_no_number_where_the_data_give_none(tables, check):
    result = Fitted(**tables)
    assert result.fit.loc["gamma", ["estimate", "lower", "upper"]].isna().all()
    assert result.own.why_no_judgement.check is check


def test_only_a_maximum_that_was_typed_can_refuse_a_speed():
    speeds = {"speed": [15, 16, 17]}
    fit = Fitted(growth=speeds).fit
    assert fit.loc["max_growth_speed_plus", ["estimate", "source"]].tolist() == [24, "default"]
    with pytest.raises(mtlength.InputError, match="max_growth_speed is 9"):
        Fitted({"measured": {"plus": {"max_growth_speed": 9}}}, growth=speeds)
    result = Fitted({"measured": {"plus": {"growth_speed": 20}}}, growth={"duration": [30, 50]})
    assert result.fit["estimate"]["max_growth_speed_plus"] == pytest.approx(30)
    assert result.own.targets.min_catastrophe_rate == pytest.approx(0.005)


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
    assert Topic.DEFAULTS in set(tables["verdict"]["topic"])


def test_a_wrong_unit_is_named_without_fitting(monkeypatch):
    monkeypatch.delattr(interpolation, "shapes")
    result = Fitted(lengths=np.linspace(400, 5000, 51))
    assert result.findings[Check.LENGTHS_OUT_OF_SCALE]["median"] == 2700
    assert np.isnan(result.fit["estimate"]["gamma"])


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=30, database=None)
@given(
    scale=st.sampled_from([0, 0.5, 1, 1.5, 2, 2.3, 3.5, 4.5]) | st.floats(-40, 40),
    size=st.sampled_from([1, 12, 40]),
    spread=st.sampled_from([0.5, 0, 0.01, 2, 12]),
)
def test_no_positive_sample_ends_in_a_traceback(scale, size, spread):
    lengths = 10 ** (scale + spread * np.random.default_rng(0).uniform(-1, 1, size))
    try:
        result = Fitted(lengths=lengths)
    except mtlength.InputError as error:
        assert "lengths.csv" in str(error)
    else:
        assert Topic.MECHANISM in result.topics
        assert spread > 0.01 or result.own.why_no_judgement


@pytest.mark.slow
def test_each_condition_is_fitted_and_predicted_as_if_alone(fresh):
    lengths = {"wt": drawn(0.005, 200), "ko $x^$ <b>": drawn(0.03, 200)}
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
    assert f"{Topic.MECHANISM} (wt): " in fresh.snakemake("fit").stderr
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
    for made in tmp_path.rglob("*.csv"):
        shipped = EXAMPLE / made.relative_to(tmp_path)
        assert "SYNTHETIC" in shipped.read_text()
        pd.testing.assert_frame_equal(*(pd.read_csv(each, comment="#") for each in (made, shipped)))
    assert len(list(tmp_path.rglob("*.csv"))) == len(list(EXAMPLE.rglob("*.csv")))


@pytest.mark.slow
def test_the_fit_target_recovers_the_examples_truth(fresh, browser):
    fresh.configure(
        cell={"microtubules": 20, "total_tubulin": 1000},
        simulation={"duration": 150, "burn_in": 60},
        grid={"total_tubulin": [1000, 3000]},
        fit={"draws": 40},
    )
    said = fresh.snakemake("fit", "--configfile", EXAMPLE / "config.yaml").stderr
    fresh.results /= "synthetic"
    assert len(fresh.ages("figures/fig1[567]*")) == 6
    check_verdict_page(browser, fresh.results)
    methods = pasted(fresh.results / "pages/verdict.html")
    facts = "40 draws", "4 replicates of 150", "shrink speed 6 µm/min", "1,000 µm (entered)"
    assert all(fact in methods for fact in (*facts, "1 min (not measured)", "turnover curves"))

    def table(name, condition="control"):
        return fresh.table(name, "results/synthetic").query(f"condition == '{condition}'")

    def finding(name, topic, condition="control"):
        return table(name, condition).query("topic == @topic")["finding"].iloc[0]

    assert finding("prediction_notes", "Experiment") in said
    assert table("overview")["remark"].iloc[0].split(". ")[0] in browser.find("#cautions").text
    upcoming = finding("verdict", Topic.TO_TELL_APART).replace("`", "")
    assert [x.endswith(upcoming) for x in browser.texts("#next p")] == [True]
    assert finding("verdict", Topic.COMPARISON, "") in browser.find("main").text

    fit = table("fit").set_index("parameter")
    truths = {"gamma": 0.004, "mean_length": 32, "mean_length_turnover": 32}
    for name, truth in (truths | {"growth_duration_plus": 1.8}).items():
        assert fit["lower"][name] < truth < fit["upper"][name]
    ratios = table("comparison", "mutant").set_index("quantity")
    for name, truth in (("mean_length_turnover", 21 / 32), ("growth_speed_plus", 1)):
        assert ratios["lower"][name] < truth < ratios["upper"][name]

    for condition in ("control", "mutant"):
        fits = table("mechanisms", condition).query("supported and parameter == 'mean_length'")
        own = table("predictions", condition).query(
            "quantity == 'mean_length' and total_tubulin == 1000"
        )
        assert own["mechanism"].tolist() == fits["mechanism"].tolist()
        assert own["estimate"].tolist() == pytest.approx(fits["estimate"].tolist(), rel=2e-3)

    measured = {"mean_length": 32, "plus": {"growth_speed": 5.4, "growth_duration": 1.8}}
    truth = limit.calibrate(mtlength.load_config({"measured": measured}).targets, 0.004)
    rows = table("predictions").query("quantity == 'mean_length' and scenario > 0")
    plenty = mtlength.stationary_state(truth, total_tubulin=3000).mean_length
    assert rows["lower"].iloc[-1] < plenty < rows["upper"].iloc[-1]

    curve = table("fit_photoconversion").query("gamma > 0")
    assert curve["time_since_tagging"].tolist() == list(range(0, 44, 4))
    assert (
        abs(curve["observed"] - curve["fluorescence"]) <= 2 * curve["fluorescence_sd"] + 1e-9
    ).all()
    drug = table("fit_perturbations").query("gamma > 0")
    assert drug["mean_length"].is_monotonic_increasing


def test_interpolated_bands_are_the_solved_ones():
    sets = [(FLY, 0.005), (replace(FLY, mean_length=39), 0), (replace(FLY, mean_length=30), 0.01)]
    grid = tuple(range(700, 4100, 300))
    for (targets, gamma), values in zip(sets, titrate(sets, grid), strict=True):
        model = limit.calibrate(targets, gamma)
        exact = [mtlength.stationary_state(model, total_tubulin=x).mean_length for x in grid]
        assert values[:, 0] == pytest.approx(exact, rel=0.015)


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
    assert Topic.NO_PREDICTIONS in fresh.snakemake("fit").stderr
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
