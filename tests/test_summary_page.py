"""The summary page in a real browser: what each control shows, against the Parquet tables."""

import re
import shutil
from decimal import ROUND_HALF_UP, Context, Decimal
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from browser import DESKTOP, PHONE
from mtflow.drawing import style
from mtflow.pages import plotted
from mtflow.pages.finding import finding
from mtlength.model.observables.ensemble import TAGGINGS
from studies import HOSTILE, Study

SIX_DIGITS = 1e-5
LISTED = {
    "Mean length (µm)": "mean_length",
    "Growth speed (µm/min)": "mean_growth_speed",
    "Growth duration (min)": "mean_growth_duration",
    "Mean lifetime (min)": "mean_lifetime",
    "Drift toward the plus end (µm/min)": "drift_speed",
    "Tubulin in microtubules (µm)": "mean_polymer",
    "Free tubulin (µm)": "mean_free",
    "Unavailable tubulin (µm)": "mean_unavailable",
}
POOLS = ["mean_polymer", "mean_free", "mean_unavailable"]


def at(study, table, gamma, tubulin):
    return study.table(table).query("gamma == @gamma and total_tubulin == @tubulin")


def named(traces, name):
    (trace,) = (each for each in traces if each.get("name", "").startswith(name))
    return trace


def assert_close(shown, expected):
    np.testing.assert_allclose(np.array(shown, float), expected, rtol=SIX_DIGITS, atol=1e-12)


def assert_reads(text, mean, error):
    """As `12.3 ± 0.45`, each rounded at the last digit shown."""
    numbers = [x.replace(",", "") for x in re.findall(r"-?\d[\d,]*\.?\d*", text)]
    expected = [x for x in (mean, error) if abs(x) > 0] if mean == mean else []
    for shown, value in zip(numbers, expected, strict=True):
        assert abs(float(shown) - value) <= 0.5000001 * 10.0 ** -len(shown.partition(".")[2])


def assert_shows(browser, study, role, gamma, tubulin, place="fullest"):
    point, column = at(study, "summary", gamma, tubulin).iloc[0], 2 + (role == "Pinned")
    ring = named(browser.traces("titration"), role)
    assert_close([*ring["x"], *ring["y"]], [tubulin, point["mean_length"]])

    traces = browser.traces("lengths")
    bars = named(traces, role)
    assert ("unsettled" in bars["name"]) == point["drifting"]
    bins = at(study, "distributions", gamma, tubulin).query("quantity == 'length'")
    counts = bins.groupby(bins["bin_start"] // bars["width"])["count"].sum()
    share = counts / counts.sum()
    if study.table("calibration")["at_zero_length"][0] == "wait":
        share *= 1 - point["zero_length_fraction"]
    assert_close(bars["y"], share / bars["width"])
    assert_close(bars["x"], (counts.index + 0.5) * bars["width"])
    line, theory = traces[traces.index(bars) + 1], at(study, "theory_distributions", gamma, tubulin)
    kept = np.abs(theory["length"].to_numpy() - np.c_[line["x"]]).argmin(axis=1)
    assert_close([line["x"], line["y"]], theory[["length", "stationary_density"]].iloc[kept].T)

    curve, rows = named(browser.traces("turnover"), role), at(study, "turnover", gamma, tubulin)
    tagging = TAGGINGS[place]
    if "Only some" in browser.find(".turnover .note").text:
        rows = rows[rows["time_since_tagging"].isin(curve["x"])]
    assert_close([curve["x"], curve["y"]], rows[["time_since_tagging", tagging.curve]].T)
    pools = named(browser.traces("pools"), role)
    assert_close(pools["y"], point[POOLS].astype(float))
    assert_close(pools["error_y"]["array"], point[[f"{x}_se" for x in POOLS]].astype(float))

    cells = browser.texts(f"#values tbody tr > :nth-child({column})")
    listed = dict(zip(browser.texts("#values tbody th"), cells, strict=True))
    for title, name in (LISTED | {f"Half-time, {tagging.name} (min)": tagging.half_time}).items():
        assert_reads(listed[title], point[name], point[f"{name}_se"])
    exact = at(study, "steady_state", gamma, tubulin)["stationary_length"].item()
    assert_reads(listed["Mean length, exact theory (µm)"], exact, 0)
    warned = f"γ = {gamma:g}, {tubulin:g} µm had not reached" in browser.find("#unsettled").text
    assert warned == point["drifting"]


@pytest.fixture
def page(browser, finished):
    return browser.open(finished.results / "pages/summary.html")


def press(browser, *keys):
    ActionChains(browser.driver).send_keys(*keys).perform()


def test_the_run_ends_by_pointing_to_the_page(finished):
    assert finished.output.splitlines()[-1].startswith("Open results/pages/summary.html")


@pytest.mark.both_snakemakes
def test_the_keyboard_alone_reaches_every_point_and_pins_one(page, finished):
    assert_shows(page, finished, "Selected", 0, 150)  # the nearest to the cell's own 220
    press(page, *[Keys.TAB] * 6, Keys.RIGHT)  # past the five links
    assert_shows(page, finished, "Selected", 0.01, 150)
    press(page, Keys.TAB, Keys.RIGHT)
    assert_shows(page, finished, "Selected", 0.01, 400)
    assert page.texts("output") == ["0.01 µm⁻¹ min⁻¹", "400 µm"]
    press(page, Keys.TAB, Keys.SPACE)
    page.find("#gamma").send_keys(Keys.HOME)
    assert_shows(page, finished, "Selected", 0, 400)
    assert_shows(page, finished, "Pinned", 0.01, 400)
    page.find("#pin").send_keys(Keys.ENTER)
    assert len(page.traces("pools")) == 1 and len(page.texts("#values thead th")) == 2


def test_the_titration_marks_unsettled_points_and_answers_to_the_mouse(page, finished):
    grid = finished.table("summary").merge(finished.table("steady_state"))
    traces = page.traces("titration")
    for gamma, look in style.looks(grid["gamma"]).items():
        rows, points = grid.query("gamma == @gamma"), traces[1 + 2 * (gamma > 0)]
        assert (points["name"], points["marker"]["color"]) == (look.label, look.colour)
        shown = [points["x"], points["y"], points["error_y"]["array"]]
        assert_close(shown, rows[["total_tubulin", "mean_length", "mean_length_se"]].T)
        assert_close(traces[traces.index(points) - 1]["y"], rows["stationary_length"])
    assert traces[1]["marker"]["symbol"] != traces[3]["marker"]["symbol"]
    crosses, drifting = named(traces, "Unsettled"), grid.query("drifting")
    assert len(drifting) > 0
    assert_close([crosses["x"], crosses["y"]], drifting[["total_tubulin", "mean_length"]].T)

    point = at(finished, "summary", 0.01, 400).iloc[0]
    setting, simulated, _, about_error = page.hover(
        "#titration .trace:nth-child(4) .point:last-child"
    )
    assert setting == "γ = 0.01, 400 µm"
    assert "simulation noise" in about_error
    assert_reads(simulated, point["mean_length"], point["mean_length_se"])
    ActionChains(page.driver).click().perform()
    assert_shows(page, finished, "Selected", 0.01, 400)
    _, free, _ = page.hover("#pools .point:nth-child(2) path")
    assert_reads(free, point["mean_free"], point["mean_free_se"])


def test_the_csv_holds_what_is_in_view(each_browser, finished):
    page = each_browser.open(finished.results / "pages/summary.html")
    page.find("#pin").click()
    page.find("#tubulin").send_keys(Keys.END)
    assert_shows(page, finished, "Selected", 0, 400)
    page.find("#save").click()
    rows = page.saved("mtlength_in_view.csv")
    means = rows.query("plot == 'titration' and quantity == 'mean_length'")
    summary = finished.table("summary")
    assert_close(
        means[["gamma", "total_tubulin", "value", "standard_error", "drifting"]],
        summary[["gamma", "total_tubulin", "mean_length", "mean_length_se", "drifting"]].astype(
            float
        ),
    )
    assert set(means["unit"]) == {"µm"}
    for tubulin in (150, 400):
        own = rows.query("gamma == 0 and total_tubulin == @tubulin")
        curve = own.query("plot == 'photoconversion'")
        assert_close(
            curve[["time_since_tagging", "value", "standard_error"]],
            at(finished, "turnover", 0, tubulin)[
                ["time_since_tagging", "fluorescence", "fluorescence_se"]
            ],
        )
        assert own.query("plot == 'pools'")["value"].sum() == pytest.approx(tubulin, rel=SIX_DIGITS)
        bars = own.query("quantity == 'density'")
        assert bars["value"].sum() * 2 * bars["length"].iloc[0] == pytest.approx(1, abs=0.02)
    assert set(rows.query("plot != 'titration'")["gamma"]) == {0}


def test_below_are_the_warnings_inputs_figures_and_tables(page, finished):
    assert page.texts("h2")[4:] == ["Warnings", "Inputs", "Methods", "Figures", "Tables"]
    inputs = finished.table("inputs")
    assert page.texts("#inputs ~ .scrolls td:nth-child(4)") == inputs["source"].tolist()
    captions = page.texts("figcaption")
    assert len(captions) == len(finished.ages("figures/*.png"))
    assert page.value("[...document.images].every(x => x.naturalWidth > 800)")
    alternatives = page.value("[...document.images].map(x => x.alt)")
    assert len(set(alternatives)) == len(captions) and min(map(len, alternatives)) > 40
    assert page.value("[...document.links].every(x => document.querySelector(x.hash))")
    assert "Tubulin titration with the calibration held" in captions[9]
    page.find("figure:nth-child(10) a").click()
    assert "tables/summary.parquet has 4 row(s)" in page.find("details[open]").text
    shown = page.texts("details[open] td:nth-child(4)")
    assert list(map(float, shown)) == pytest.approx(finished.table("summary")["mean_length"], 1e-3)


def test_on_a_phone_the_controls_stay_in_view_and_nothing_overflows(browser, finished):
    browser.open(finished.results / "pages/summary.html", PHONE)
    browser.find("#pin").send_keys(Keys.ENTER)
    assert not browser.overflows()
    browser.value("document.getElementById('pools').scrollIntoView({block: 'center'})")
    assert browser.value("document.querySelector('.controls').getBoundingClientRect().top") == 0


def test_the_opening_names_the_unsettled_point_that_it_does_not_quote(page, finished):
    point = at(finished, "summary", 0, 400).iloc[0]
    assert point["drifting"]
    why = re.search(
        r"γ = 0 with 400 µm [^.]* ([\d.]+) µm", " ".join(page.find("#finding").text.split())
    )
    assert_reads(why[1], point["mean_length"], 0)


def test_the_theory_can_be_seen_all_along_the_bars(page):
    page.find("#tubulin").send_keys(Keys.END)
    page.value("document.getElementById('lengths').scrollIntoView({block: 'center'})")
    picture = np.array(Image.open(BytesIO(page.find("#lengths .nsewdrag").screenshot_as_png)))
    is_ink = picture[:-3, 3:, :3].max(axis=2) < 80  # above the axis, and no colour of the bars
    assert is_ink.any(axis=0)[: is_ink.shape[1] // 2].mean() > 0.95


@pytest.fixture
def experiments(browser, experimented):
    return browser.open(experimented.results / "pages/summary.html")


@pytest.mark.slow
def test_pasting_the_lines_at_an_unsettled_point_settles_every_run(
    experiments, experimented, tmp_path
):
    names = ("summary", "baseline", "perturbations")
    assert all(experimented.table(name)["drifting"].any() for name in names)
    experiments.find("#tubulin").send_keys(Keys.END)
    study = Study(shutil.copytree(experimented.folder, tmp_path / "study", symlinks=True))
    (study.folder / "settled.yaml").write_text(experiments.find("#warning pre").text)
    study.snakemake("results/tables/warnings.parquet", "--configfile", "settled.yaml")
    assert not any(study.table(name)["drifting"].any() for name in names)


@pytest.mark.slow
def test_a_sweep_is_drawn_read_and_saved_as_the_menus_say_even_after_back(
    each_browser, experimented, tmp_path
):
    page = each_browser.open(experimented.results / "pages/summary.html")
    (tmp_path / "other.html").write_text("<!doctype html>")

    def assert_all_agree():
        parameter = Select(page.find("#perturbations-choice")).first_selected_option.text
        quantity = page.find("#perturbations-quantity").get_property("value")
        rows = experimented.table("perturbations").query("gamma > 0")
        rows = rows[rows["parameter"] == parameter]
        x = rows["factor"].fillna(rows["value"])
        line = named(page.traces("perturbations"), "γ = 0.01")
        shown = [line["x"], line["y"], line["error_y"]["array"]]
        assert_close(shown, [x, rows[quantity], rows[f"{quantity}_se"]])
        page.find("#perturbations-save").click()
        saved = page.saved("mtlength_perturbations.csv").query("gamma > 0")
        assert_close(saved[["at", "value"]].T, [x, rows[quantity]])
        assert saved["drifting"].tolist() == rows["drifting"].tolist()
        return parameter, quantity

    page.find("#perturbations-choice").send_keys(Keys.END)
    page.find("#perturbations-quantity").send_keys(Keys.DOWN)
    assert assert_all_agree() == ("shrink_speed_plus", "mean_growth_speed")
    page.open(tmp_path / "other.html").back()
    assert_all_agree()


@pytest.mark.slow
def test_a_long_intervention_keeps_its_extremes_and_steps_and_says_so(experiments, experimented):
    page, table = experiments, experimented.table("interventions")
    assert page.texts("#interventions-choice option") == [HOSTILE, "control"]
    page.find("#interventions-quantity").send_keys(Keys.END)
    for key, name in ((Keys.END, "control"), (Keys.HOME, HOSTILE)):
        page.find("#interventions-choice").send_keys(key)
        for gamma, rows in table[table["intervention"] == name].groupby("gamma"):
            (line,) = (x for x in page.traces("interventions") if x.get("name") == f"γ = {gamma:g}")
            kept = rows[rows["time"].round(9).isin(line["x"])]
            assert_close([line["x"], line["y"]], kept[["time", "unavailable"]].T)
            assert len(kept) < 420 and kept["unavailable"].max() == rows["unavailable"].max()
    assert {12, 12.01, 12.19, 12.2, 19.99, 20} < set(line["x"])
    assert f"{len(kept)} of the 3,001" in page.find("#interventions-thinned").text
    page.find("#interventions-save").click()
    saved = page.saved("mtlength_interventions.csv").query("gamma > 0")
    assert set(saved["name"]) == {f"'{HOSTILE}"}  # so that a spreadsheet does not run it
    assert_close(saved["standard_error"], kept["unavailable_se"])


@pytest.mark.slow
def test_each_step_is_named_and_the_keyboard_reads_the_response(experiments, experimented):
    page = experiments
    changes = [
        "12.005 min, rescue_rate × 0.5 and shrink_speed_plus = 600 µm/min",
        "12.2 min, shrink_speed_plus × 1",
        "20 min, rescue_rate × 1",
    ]
    assert page.texts("#interventions-steps li") == [f"At {each}." for each in changes]
    assert page.texts("#interventions .annotation-text") == ["1–2", "3. rescue_rate × 1"]
    keys, values = (page.texts(f"#inputs ~ .scrolls td:nth-child({n})") for n in (1, 2))
    listed = [
        value for key, value in zip(keys, values, strict=True) if key == f"interventions.{HOSTILE}"
    ]
    assert listed == [f"at {each}" for each in changes]
    assert all(each in page.find(".to-paste").text for each in (HOSTILE, *changes))

    page.find("nav a[href^='#interventions']").send_keys(Keys.ENTER)
    press(page, *[Keys.TAB] * 4, Keys.END, Keys.LEFT)
    time = float(page.find("#interventions-place-value").text.split()[0])
    rows = experimented.table("interventions").query("gamma == 0 and intervention != 'control'")
    (row,) = rows[np.isclose(rows["time"], time)].itertuples()
    assert 25 < time < 30
    spoken = page.find("#interventions-place").get_attribute("aria-valuetext")
    for text in (page.find("#interventions-values").text, spoken):
        assert_reads(re.search(": (.*?) at γ", text)[1], row.mean_length, row.mean_length_se)


@pytest.mark.slow
def test_where_ends_wait_the_saved_density_is_the_tables(experiments, experimented):
    experiments.find("#tubulin").send_keys(Keys.HOME)
    assert_shows(experiments, experimented, "Selected", 0, 60)
    waiting = at(experimented, "summary", 0, 60)["zero_length_fraction"].item()
    experiments.find("#save").click()
    saved = experiments.saved("mtlength_in_view.csv").query("plot != 'titration'")
    width = 2 * saved["length"][saved["quantity"] == "density"].iloc[0]
    sums = saved.groupby("quantity")["value"].sum()
    assert waiting > 0.05
    assert_close(sums[["density", "density_of_all"]] * width, [1, 1 - waiting])
    assert_close(sums["zero_length_fraction"], waiting)
    visible = at(experimented, "summary", 0, 60)["mean_nonzero_length"].item()
    assert_close(sums["mean_nonzero_length"], visible)
    assert "length zero" in experiments.find("#finding").text


@pytest.mark.slow
@pytest.mark.parametrize("size", [PHONE, DESKTOP])
def test_logarithmic_ticks_are_whole_values_that_do_not_touch(browser, experimented, size):
    browser.open(experimented.results / "pages/summary.html", size)
    ticks = browser.driver.find_elements("css selector", "#titration .xtick text")
    values = [float(each.text.replace(",", "")) for each in ticks]
    edges = np.array([[x.rect["x"], x.rect["x"] + x.rect["width"]] for x in ticks])
    assert {100, 1000} <= set(values) and (np.diff(edges.ravel()) > 0).all()
    pixels_a_decade = np.diff(edges.mean(axis=1)) / np.diff(np.log10(values))
    assert pixels_a_decade == pytest.approx(pixels_a_decade[0], rel=0.03)
    assert size == DESKTOP or not browser.overflows()


@pytest.mark.slow
def test_another_place_of_tagging_is_drawn_with_nothing_simulated(finished, study, browser):
    study.configure(photoconversion={"place": "anywhere"})
    before = study.ages("shards/*")
    study.snakemake()
    assert study.ages("shards/*") == before
    old, new = finished.contents(), study.contents()
    assert all(old[x] != new[x] for x in ("fig04_photoconversion.png", "fig08_titration.png"))
    assert old["summary.parquet"] == new["summary.parquet"]
    browser.open(study.results / "pages/summary.html")
    assert_shows(browser, study, "Selected", 0, 150, "anywhere")
    browser.find("#save").click()
    saved = browser.saved("mtlength_in_view.csv").query("plot == 'photoconversion'")
    assert set(saved["quantity"]) == {"even_fluorescence"}


def test_the_browser_would_notice_an_error_or_a_request(browser, tmp_path):
    (path := tmp_path / "page.html").write_text("<img src='absent.png'><script>nothing()</script>")
    faults = browser.open(path).faults()
    assert (tmp_path / "absent.png").as_uri() in faults
    assert any("nothing is not defined" in fault for fault in faults)


@pytest.mark.slow
def test_the_default_studys_page_can_be_mailed(fresh, browser):
    (fresh.folder / "config.yaml").write_text("")
    fresh.snakemake()
    path = fresh.results / "pages/summary.html"
    assert path.stat().st_size < 10e6
    assert_shows(browser.open(path), fresh, "Selected", 0, 1000)
    # The runs at γ = 0 and 4000 µm are unsettled, so these are the theory's reference values.
    assert re.search("exact theory.*32.9 to 154 µm.*32.8 to 39.9 µm", browser.find("#finding").text)


def grid_of(gammas, levels, **columns):
    rows = pd.MultiIndex.from_product([gammas, levels], names=["gamma", "total_tubulin"])
    means = {"mean_length": 10.0 * np.arange(1, len(rows) + 1), "mean_length_se": 0.23}
    exact = {"stationary_length": means["mean_length"] + 1, "drifting": False}
    return pd.DataFrame(means | exact | columns, rows).reset_index()


@pytest.mark.parametrize(
    ("grid", "expected"),
    [
        (
            grid_of([0, 0.1], [500, 1000, 4000]),
            r"In sim.* without .* 20.0 ± 0.2 to 30.0 ± 0.2 µm as .* 1,000 µm .*own\) to 4,000"
            r".*γ = 0.1\), the mean length goes from 50.0 ± 0.2 to 60.0 ± 0.2 µm.$",
        ),
        (
            grid_of([0, 0.1], [500, 4000], drifting=[False, True, False, False]),
            "exact theory.* 11 to 21 µm as tubulin rises from 500 µm to 4,000 µm"
            ".* from 31 to 41 µm.$",
        ),
        (
            grid_of([0, 0.1], [500, 4000], drifting=True, stationary_length=[11, np.nan, 31, 41]),
            "no steady length was found with 4,000 µm.* 31 to 41 µm as .* 500 µm to 4,000 µm.$",
        ),
        (grid_of([0.1], [1000]), r"with length.* is 10.0 ± 0.2 µm with 1,000 µm.* Add values"),
    ],
)
def test_the_finding_quotes_no_unsettled_run(grid, expected):
    text = finding(grid, 1000)
    assert re.search(expected, text) and len(re.findall(r"\.(?: |$)", text)) == 2


def test_a_large_grid_keeps_its_ends_and_the_cells_own_level():
    gammas, levels = plotted.settings_shown(grid_of(range(40), range(100, 1100)), 123.4)
    assert len(gammas) == 12 and 250 < len(gammas) * len(levels) <= 300
    assert {0, 39} < set(gammas) and {100, 123, 1099} < set(levels)
    assert plotted.settings_shown(grid_of(range(3), range(100)), 5) == ([0, 1, 2], [*range(100)])


@given(st.floats(1e-6, 1e9), st.integers(1, 6))
@example(116.7499996, 4)
@example(0.1449999, 2)
def test_a_value_in_the_page_rounds_as_the_tables_does(value, digits):
    as_a_browser_does = Context(digits, ROUND_HALF_UP).plus
    (held,) = plotted._numbers([value])
    assert as_a_browser_does(Decimal(repr(held))) == as_a_browser_does(Decimal(repr(value)))


def test_thinning_keeps_a_peak_and_a_dip_of_one_sample_at_every_gamma():
    rng, times, gammas = np.random.default_rng(0), np.arange(20_001) / 10, list(range(12))
    rows = pd.MultiIndex.from_product([gammas, times], names=["gamma", "time"]).to_frame(False)
    rows = rows.assign(intervention="x", free=rng.standard_cauchy(len(rows)), free_se=1.0)
    rows.loc[rows["time"] < 300, "free"] = np.nan
    steps = {"x": [{"time": 0, "gamma": {"value": 1}}, {"time": 777.77, "gamma": {"value": 2}}]}
    (course,) = plotted.courses(rows, steps, ["free"], gammas)
    x, lines = course["quantities"]["free"].values()
    assert len(x) < 450 and {0, 777.7, 777.8, 2000} < set(x)
    for line, (_, own) in zip(lines, rows.groupby("gamma"), strict=True):
        shown = pd.Series(line["mean"], x, float)
        for start, stop in ((0, 777.77), (777.77, 2000)):
            whole = own["free"][own["time"].between(start, stop)]
            assert_close(shown.loc[start:stop].agg(["min", "max"]), whole.agg(["min", "max"]))
