"""What is said of a prediction: its findings, the command, the target and the page."""

import math
import re
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml

import mtlength
from browser import PHONE
from figures import uncertainty
from mtlength.cli import main
from mtlength.config import keys
from mtlength.config.treatments import doubts_about_the_table
from mtlength.prediction import findings, sentences
from mtlength.prediction.findings import Effect
from mtlength.prediction.printing import print_answer
from mtlength.prediction.question import is_wanted
from mtlength.storage.input_rows import input_rows
from studies import ROOT

NAN = math.nan
EXTRACT = {"preset": "xenopus_extract", "grid": {"total_tubulin": {"factors": [1, 4]}}}
QUICK = {"growth_speed": 10.8, "shrink_speed": 19.8, "catastrophe_rate": 6, "rescue_rate": 0.24}
HOSTILE = '<img src="x" onerror="console.error(1)"> $x$ `a`'
TREATMENTS = {
    HOSTILE: {"plus": {"catastrophe_rate": "1.44 ± 0.1", "rescue_rate": {"factor": 4.5}}},
    "too much": {"plus": {"catastrophe_rate": 0.5, "rescue_rate": 2}},
}


def predicted(*settings):
    return mtlength.predict(mtlength.load_config(*settings))


def effects(tables, name, quantity="mean_length"):
    rows = tables["treatments"].query("treatment == @name and quantity == @quantity")
    return [findings.effect_in(row) for row in rows.itertuples()]


@pytest.mark.parametrize(
    ("ratio", "limits", "expected"),
    [
        (1.3, None, Effect.MORE),
        (0.7, None, Effect.LESS),
        (1.01, None, Effect.NONE),
        (1.3, (1.01, 1.7), Effect.MORE),
        (1.3, (0.99, 1.7), Effect.UNCLEAR),
        (1.0, (0.8, 1.2), Effect.UNCLEAR),
        (3.0, (1.5, NAN), Effect.MORE),
        (0.5, (0.0, NAN), Effect.UNCLEAR),
        (0.5, (NAN, NAN), Effect.UNCLEAR),
        (NAN, None, Effect.UNKNOWN),
    ],
)
def test_an_effect_is_stated_only_if_its_limits_exclude_none(ratio, limits, expected):
    lower, upper = limits or (NAN, NAN)
    row = SimpleNamespace(
        ratio=ratio, ratio_lower=lower, ratio_upper=upper, draws=bool(limits), is_unbounded=False
    )
    assert findings.effect_in(row) is expected


def test_a_low_maximum_speed_can_pass_for_a_strong_gamma():
    influence = predicted(EXTRACT)["influence"]
    assert findings.confounding(influence) == [keys.FASTEST]
    assert findings.weightiest(influence).key == keys.FASTEST
    assert findings.blurring(influence) == []

    measured = predicted(EXTRACT, {"measured": {"plus": {"max_growth_speed": 45}}})["influence"]
    assert keys.FASTEST not in set(measured["key"])
    assert findings.confounding(measured) == []


@pytest.mark.filterwarnings("ignore:The mean length")
def test_an_assumed_pause_that_can_reverse_a_treatment_is_named():
    """The treated cells' pauses were timed, and are a little longer than the control's assumed."""
    settings = {"preset": "mammalian_interphase", "grid": {"gamma": 0, "total_tubulin": 660}}
    settings["treatments"] = {
        "timed": {"plus": {"pause_duration": 0.38}},
        "untimed": {"plus": {"paused_fraction": "74 %"}},
        "slowed": {"plus": {"growth_speed": {"factor": 0.5}}},
    }
    tables = predicted(settings)
    assert effects(tables, "timed") == [Effect.MORE]
    assert effects(tables, "slowed") == [Effect.LESS]
    found = tables["treatments"], tables["influence"]
    assert findings.undoing(*found, "timed") == [keys.PAUSE_DURATION]
    assert effects(tables, "untimed") == [Effect.LESS]
    either = {keys.PAUSE_DURATION, "treatments.*.plus.pause_duration"}
    assert set(findings.undoing(*found, "untimed")) == either
    assert findings.undoing(*found, "slowed") == []
    assert "duration of a pause" in sentences.headline(*found, "timed")


@pytest.mark.filterwarnings("ignore")
def test_pauses_that_leave_next_to_no_growth_are_doubted():
    """Rogers et al., J Cell Biol 158:873, Table I, whose frequencies do not give its own shares."""
    control = {"growth_speed": 3.8, "shrink_speed": 8.7, "paused_fraction": "17.3 %"}
    control |= {"catastrophe_rate": "0.021 /s", "rescue_rate": "0.029 /s"}
    treated = {"catastrophe_rate": "0.007 ± 0.0013 /s", "rescue_rate": "0.011 ± 0.002 /s"}
    settings = {"preset": "none", "measured": {"plus": control}}
    settings["treatments"] = {"RNAi": {"plus": treated | {"paused_fraction": "60.6 %"}}}
    table = predicted(settings, {"grid": {"gamma": 0, "total_tubulin": 150}})["treatments"]
    untreated, depleted = (table[table["treatment"] == name] for name in ("control", "RNAi"))
    assert list(depleted["growing_share"]) == pytest.approx([11 / 18 - 0.606] * 6)
    assert findings.hardly_grows(depleted) and findings.is_often_impossible(depleted)
    assert not (findings.hardly_grows(untreated) or findings.is_often_impossible(untreated))


@pytest.mark.parametrize(
    ("control", "treated", "doubted"),
    [
        ({"growth_speed": "10.8 ± 0.5 (n = 172)"}, {}, "measured.plus.growth_speed"),
        ({"growth_speed": "10.8 ± 0.5 (SD, n = 172)"}, {}, None),
        ({"growth_speed": "10.8 ± 4 (n = 172)"}, {}, None),
        ({}, {"rescue_rate": "0.88 ± 0.33 /min (n = 7)"}, "treatments.drug.plus.rescue_rate"),
        ({}, {"rescue_rate": "0.88 ± 0.33 /min (SE, n = 7)"}, None),
        ({}, {"catastrophe_rate": "0.03 ± 0.001"}, "treatments.drug.plus.catastrophe_rate"),
        ({}, {"catastrophe_rate": "0.03 ± 0.001 /min"}, None),
        ({}, {"catastrophe_rate": {"factor": "0.03 ± 0.001"}}, None),
        ({}, {"catastrophe_rate": "3"}, "treatments.drug.plus.catastrophe_rate"),
    ],
)
def test_slips_in_copying_a_table_are_warned_of(control, treated, doubted):
    plus = {name: f"{value} ± 5 %" for name, value in QUICK.items()} | control
    settings = {"preset": "none", "measured": {"plus": plus}, "grid": {"gamma": 0}}
    config = mtlength.load_config(settings, {"treatments": {"drug": {"plus": treated}}})
    said = list(doubts_about_the_table(config))
    assert [doubted in text for text in said] == [True] * bool(doubted)
    listed = {row["key"] for row in input_rows(config)}
    assert listed >= {f"treatments.drug.plus.{name}" for name in treated}


@pytest.mark.parametrize(("error", "overlap"), [(2, False), (15, True)])
def test_errors_can_hide_the_gap_between_the_gammas(error, overlap):
    plus = {name: f"{value} ± {error} %" for name, value in QUICK.items()}
    grid = {"gamma": [0, 6.8], "total_tubulin": 63}
    tables = predicted({"preset": "none", "measured": {"plus": plus}, "grid": grid})
    assert findings.errors_overlap(tables["treatments"]) == overlap


@pytest.mark.filterwarnings("ignore:No error is given")
def test_every_kind_of_column_is_printed_and_drawn(capsys):
    """Only a column that has errors gets limits."""
    lines = {"catastrophe_rate": "1 ± 0.2", "rescue_rate": 1.9}
    treatments = {"open": {"plus": lines}, "same": {}, "too short": {"mean_length": 0.5}}
    settings = {"preset": "none", "measured": {"plus": QUICK}, "treatments": treatments}
    tables = predicted(settings, {"grid": {"gamma": 0, "total_tubulin": 63}})
    found = [effects(tables, name)[0] for name in treatments]
    assert found == [Effect.UNBOUNDED, Effect.NONE, Effect.UNKNOWN]
    with_limits = tables["treatments"].dropna(subset="lower")
    assert set(with_limits["treatment"]) == {"open"} and with_limits["upper"].isna().all()
    print_answer(**tables, at_zero_length="reseed")
    assert not re.search(r"\b(nan|inf)\b", capsys.readouterr().out)
    assert len(list(uncertainty.draw(**tables, own_tubulin=63, has_bands=True))) == 3


@pytest.mark.parametrize(
    "zeros",
    [
        ("growth_to_shrink", "pause_to_shrink"),
        ("pause_to_growth", "pause_to_shrink"),
        ("pause_to_growth", "shrink_to_growth"),
    ],
)
@pytest.mark.parametrize("zero", [0, {"factor": 0}])
def test_six_rates_that_trap_an_end_are_refused(zeros, zero):
    column = {"plus": {"transitions": dict.fromkeys(zeros, zero)}}
    with pytest.raises(mtlength.InputError, match=r"treatments\.drug\.plus\.transitions"):
        mtlength.load_config({"preset": "plant_cortex", "treatments": {"drug": column}})


def test_a_column_with_exactly_no_time_for_growth_is_a_finding():
    """A factor on a cell given by its length cannot be checked before that is solved."""
    plus = {"growth_speed": {"factor": 2}, "catastrophe_rate": 1, "rescue_rate": 1}
    treatments = {"drug": {"plus": plus | {"paused_fraction": 0.5}}}
    tables = predicted({"treatments": treatments, "grid": {"gamma": 0, "total_tubulin": 1000}})
    assert effects(tables, "drug") == [Effect.UNKNOWN]


def test_the_command_prints_the_published_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "one.yaml").write_text("grid: {gamma: 0, total_tubulin: 150}")
    main(["predict", str(ROOT / "examples/eb3.yaml"), "one.yaml"])
    printed = capsys.readouterr().out
    lengths = re.findall(r"^mean length \(µm\) +([\d.]+) \(", printed, re.MULTILINE)
    columns = (0.5, 10.37, 0.13, 0.09), (2.36, 15.5, 1.17, 0.59), (2.56, 14.18, 1, 0.26)
    expected = [u * v / (u * c - v * r) for v, u, c, r in columns]
    assert list(map(float, lengths)) == pytest.approx(expected, abs=0.006)
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("settings", "is_run"),
    [
        ({}, False),
        ({"measured": {"mean_length": 30}}, False),
        ({"preset": "fly_dendrite"}, True),
        ({"measured": {"mean_length": "35 ± 2"}}, True),
        ({"treatments": {"drug": {"mean_length": 30}}}, True),
    ],
)
def test_when_the_default_target_predicts(settings, is_run):
    assert is_wanted(mtlength.load_config(settings)) == is_run


@pytest.mark.slow
def test_the_papers_cell_has_a_target_of_its_own(study):
    assert study.planned("uncertainty") == {
        f"uncertainty{part}" for part in ("", "_tables", "_figures", "_page")
    }
    study.snakemake("uncertainty")
    assert set(study.table("influence")["key"]) == {keys.RECYCLE_TIME, keys.FLOOR}
    exact = study.table("steady_state")["stationary_length"]
    assert list(study.table("titration_bands")["estimate"]) == pytest.approx(list(exact), rel=2e-3)
    # That calibration leaves out the shed tubulin, so the recycle time changes the cell's length.
    assert findings.weightiest(findings.of_the_titration(study.table("influence"))).fold > 1.05
    assert "Figure 26" in (study.results / "pages/uncertainty.html").read_text()
    assert study.planned() == set()


@pytest.mark.slow
def test_a_study_with_treatments_from_the_config_to_the_page(fresh, browser):
    settings = {
        "preset": "none",
        "measured": {"plus": QUICK | {"growth_speed": "10.8 ± 3 (n = 25)"}},
        "treatments": TREATMENTS,
        "grid": {"gamma": [0, 6.8], "total_tubulin": {"factors": [1, 4]}},
        "convergence": {"replicates": 2},
    }
    (fresh.folder / "config.yaml").write_text(yaml.safe_dump(settings))
    said = fresh.snakemake().stderr
    with pytest.warns(UserWarning, match="shrink_speed"):
        tables = mtlength.predict(mtlength.load_config(settings))
    for name, rows in tables.items():
        pd.testing.assert_frame_equal(fresh.table(name), rows, rtol=1e-6)
    assert effects(tables, HOSTILE) == [Effect.MORE] * 2
    assert effects(tables, "too much") == [Effect.UNBOUNDED] * 2
    assert set(fresh.table("calibration")["rescue_rate_plus"]) == {0.24}
    assert "100 %" in (fresh.results / "logs/uncertainty_tables.log").read_text()

    browser.open(fresh.results / "pages/summary.html")
    found = tables["treatments"], tables["influence"]
    headlines = [sentences.headline(*found, name) for name in TREATMENTS]
    shown = browser.driver.find_elements("css selector", ".effect")
    assert [each.text for each in shown] == headlines
    assert all(each in said for each in headlines)
    assert shown[0].location["y"] < browser.find("#finding").location["y"]
    opening = browser.find("#finding").text.replace("\N{NO-BREAK SPACE}", " ")
    assert "1.84 µm at γ = 0 and 1.11 µm at γ = 6.8" in opening
    assert "maximum growth speed" in opening
    assert "Target" not in browser.find("#titration").text
    assert all(browser.find(f'img[alt^="Figure {number}:"]') for number in (24, 25, 26))
    browser.open(fresh.results / "pages/summary.html", PHONE)
    assert browser.driver.execute_script("return document.documentElement.scrollWidth") <= PHONE[0]

    fresh.configure(treatments={"too much": None})
    assert not fresh.planned() & {"simulate", "calibrate_matched", "grid_tables"}
