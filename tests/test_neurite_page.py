"""The neurite's figures, and its section of the summary page."""

import importlib
import json
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from PIL import Image
from selenium.webdriver import Keys

import mtlength
from mtflow.pages.neurite_methods import neurite_methods
from mtflow.pages.neurite_section import section
from mtlength.config.experiments import all_steps_of
from mtlength.config.neurite import neurite_of
from mtlength_neurite.catalogue import NEURITE_TABLES
from mtlength_neurite.layout import Neurite
from neurites import neurite_study as neurite_study
from studies import HOSTILE, wait_for
from test_figures import NARROW, collisions
from test_figures import job as job

GAMMA = 0.01  # the middle one
NEEDS = {
    "neurite_film": "neurite neurite_comets neurite_frames layout",
    "neurite_profiles": "neurite neurite_profile neurite_lengths neurite_turnover layout",
    "neurite_course": "neurite neurite_course neurite_polarity neurite_replicates steps",
}


@pytest.fixture
def given(neurite_study):
    """All that the figures and the section are made from."""
    config = mtlength.load_config(neurite_study.folder / "config.yaml")
    tables = {name: neurite_study.table(name) for name in NEURITE_TABLES}
    return tables | {"layout": Neurite.of(neurite_of(config)), "steps": all_steps_of(config)}


@pytest.fixture
def drawn(job, given):
    def draw(script, style=None):
        """It is saved only if a style is given, as that takes most of the time."""
        arguments = {name: given[name] for name in NEEDS[script].split()}
        if style is None:
            return importlib.import_module(f"figures.{script}").draw(**arguments)
        return job(script, style, **arguments)

    return draw


@pytest.fixture
def page(neurite_study):
    return neurite_study.results / "pages/summary.html"


def crowd(count, frames):
    """So many microtubules in each frame, of which a fifth are replaced from one to the next."""
    frame, place = np.divmod(np.arange(count * frames), count)
    ends = np.random.default_rng(1).uniform(0, 60, (2, count * frames))
    number = place + frame * (count // 5)
    rows = {"gamma": GAMMA, "frame": frame, "film_time": frame / 20, "microtubule": number}
    rows |= {"minus_end": ends[0], "plus_end": ends[1], "is_outward": number % 3 == 0}
    return pd.DataFrame(rows | {"is_comet": number % 4 == 0})


def test_the_kymograph_is_bright_on_the_tracks_and_nowhere_else(drawn, given, tmp_path):
    figure, film = drawn("neurite_film", {}), given["layout"].film
    comets = given["neurite_comets"].query("gamma == @GAMMA and replicate == 0")
    pixels = np.asarray(Image.open(tmp_path / "figure.png").convert("RGB")) / 255
    kymograph, whole = figure.axes
    assert kymograph.get_xlim() == (film.start, film.stop) and kymograph.yaxis_inverted()

    def colours_at(positions, times):
        points = np.column_stack([positions, times])
        x, y = (kymograph.transData - figure.transFigure).transform(points).T
        return pixels[((1 - y) * len(pixels)).astype(int), (x * pixels.shape[1]).astype(int)]

    def neighbours(positions, frames, reach):
        is_near = abs(np.subtract.outer(positions, comets["position"].to_numpy())) < reach
        return (is_near & np.equal.outer(frames, comets["frame"].to_numpy())).sum(axis=1)

    is_inside = comets["position"].between(film.start + 0.2, film.stop - 0.2)
    is_alone = neighbours(comets["position"].to_numpy(), comets["frame"].to_numpy(), 0.7) == 1
    keys = {x.get_marker(): to_rgb(x.get_color()) for x in figure.legends[0].get_lines()[:2]}
    for marker, is_outward in ((">", True), ("<", False)):
        own = comets[is_inside & is_alone & (comets["is_outward"] == is_outward)]
        seen = colours_at(own["position"], own["film_time"])
        brightness = seen.max(axis=1, keepdims=True)
        assert len(own) > 10 and brightness.min() > 0.6
        assert abs(seen / brightness - np.divide(keys[marker], max(keys[marker]))).max() < 0.1

    across = np.linspace(film.start + 0.2, film.stop - 0.2, 120)
    positions, frames = (x.ravel() for x in np.meshgrid(across, range(1, film.frames - 1)))
    is_empty = neighbours(positions, frames, 0.6) == 0
    assert colours_at(positions, frames * film.frame_interval)[is_empty].max() < 0.02

    first = given["neurite_frames"].query("gamma == @GAMMA and frame == 0")
    lines = [tuple(x[:, 0]) for each in whole.collections for x in each.get_segments()]
    assert sorted(lines) == sorted(zip(first["minus_end"], first["plus_end"], strict=True))


@pytest.mark.parametrize("script", NEEDS)
def test_nothing_collides_in_one_column(drawn, given, script):
    given["neurite"]["drifting"] = True
    given["layout"] = given["layout"]._replace(nucleation_sites=(0, 30))
    given["neurite_frames"] = crowd(2000, 2)
    figure = drawn(script, NARROW)
    assert collisions(figure) == []
    assert min(ax.bbox.width for ax in figure.axes) > 0.7 * figure.dpi


def test_the_spike_of_newborns_does_not_set_the_scale(drawn, given):
    course = given["neurite_course"]
    course.loc[course["time"] == 0, "comet_density"] = 1000
    highest = course.query("time > 5")["comet_density"].max()
    for ax in drawn("neurite_course").axes[1:6:4]:
        assert highest < ax.get_ylim()[1] < 100


def test_the_curves_are_the_tables_and_only_an_unsettled_one_is_crossed(drawn, given):
    given["neurite"]["drifting"] = given["neurite"]["gamma"] == GAMMA
    names = ["coverage", "comet_density", "comet_flux", "plus_out_share outward_comet_share"]
    along, course = (drawn(script).axes for script in ("neurite_profiles", "neurite_course"))
    changed = given["neurite_course"]["intervention"] == HOSTILE
    for axes, rows, is_tested in (
        (along[:4], given["neurite_profile"], True),
        (course[:4], given["neurite_course"][~changed], True),
        (course[4:8], given["neurite_course"][changed], False),
    ):
        for ax, columns in zip(axes, map(str.split, names), strict=True):
            curves = [x.get_ydata() for x in ax.lines if len(x.get_ydata()) > 10]
            expected = [own[x] for _, own in rows.groupby("gamma") for x in columns]
            np.testing.assert_array_equal(curves, expected)
            crosses = [x.get_ydata() for x in ax.lines if x.get_marker() == "x"]
            assert len(crosses) == is_tested
            assert np.isin(crosses, rows[columns[0]][rows["gamma"] == GAMMA]).all()
    assert [x.get_xdata()[0] for x in course[4].lines if len(x.get_xdata()) == 2] == [20]
    dots = np.concatenate([x.get_ydata() for x in course[-1].lines])
    assert sorted(dots) == sorted(given["neurite_replicates"]["final_plus_out_share"])


def test_a_neurite_with_nothing_left_is_drawn(drawn, given):
    for name in ("neurite_comets", "neurite_frames", "neurite_lengths"):
        given[name] = given[name][:0]
    for name in NEURITE_TABLES:
        rows = given[name]
        rows[list(rows.filter(regex="coverage|comet_density|comet_flux"))] = 0.0
        rows[list(rows.filter(regex="share|fluorescence"))] = np.nan
    figures = [drawn(script) for script in NEEDS]
    for figure in figures:
        figure.draw_without_rendering()
    assert figures[0].axes[0].images[0].get_array().max() == 0
    assert "<input" not in "".join(section(given, given["layout"], ""))


def test_a_crowded_playback_is_small_and_counts_every_microtubule(given):
    given["neurite_frames"] = rows = crowd(2000, 151)
    markup = "".join(section(given, given["layout"], ""))
    assert len(markup) < 300_000
    frames = json.loads(re.search(r'"neurite-data">(.*?)</script>', markup)[1])["frames"]
    drawn = {each[0] for frame in frames for each in frame["shown"]}
    for frame, (_, own) in zip(frames, rows.groupby("frame"), strict=True):
        assert frame["counts"][:3] == [2000, own["is_outward"].sum(), own["is_comet"].sum()]
        assert {each[0] for each in frame["shown"]} == drawn & set(own["microtubule"])
        assert 50 <= len(frame["shown"]) <= 60


def test_only_a_warning_is_set_apart_and_a_finding_stays_text(given):
    findings = {"topic": "Neurite", "finding": [HOSTILE, "2"], "is_warning": [False, True]}
    markup = "".join(
        section(given | {"neurite_findings": pd.DataFrame(findings)}, given["layout"], "")
    )
    assert re.findall(r'class="caution">.*?(\d)</p>', markup) == ["2"] and "<img" not in markup


def test_the_methods_give_each_recorded_value(neurite_study, given):
    inputs = neurite_study.table("inputs")
    _, typed, assumed, *_ = neurite_methods(inputs, given["neurite"])
    assert sorted(map(float, re.findall(r"\d+(?:\.\d+)?", typed))) == [0.3, 3, 4, 9, 15, 25, 60]
    assert "catastrophe" in typed and "stall" in assumed


def assert_shows(browser, rows):
    traces = browser.traces("neurite-playback")
    for (lines, heads), is_outward in ((traces[:2], False), (traces[2:], True)):
        own = rows[rows["is_outward"] == is_outward]
        assert lines["x"][0::3] == pytest.approx(own["minus_end"].tolist(), abs=0.0051)
        assert lines["x"][1::3] == pytest.approx(own["plus_end"].tolist(), abs=0.0051)
        assert heads["x"] == lines["x"][1::3] and len(set(heads["y"])) == len(own)
        assert heads["marker"]["symbol"].endswith("right") == is_outward
        is_marked = [x != lines["line"]["color"] for x in heads["marker"]["color"]]
        assert is_marked == own["is_comet"].tolist()
    outward, comets = rows["is_outward"], rows["is_comet"]
    counts = [len(rows), outward.sum(), comets.sum(), (outward & comets).sum()]
    spoken = browser.find("#neurite-frame").get_attribute("aria-valuetext")
    numbers = list(map(float, re.findall(r"\d+(?:\.\d+)?", spoken)))
    assert numbers == pytest.approx([rows["film_time"].iloc[0], *counts], abs=0.0051)
    assert browser.find("#neurite-readout").text in spoken


def test_the_playback_shows_the_stored_frames(each_browser, page, given, tmp_path):
    frames = [x for _, x in given["neurite_frames"].query("gamma == @GAMMA").groupby("frame")]
    browser = each_browser.open(page)

    def place():
        return int(browser.find("#neurite-frame").get_property("value"))

    def rests():
        before = place()
        browser.driver.execute_async_script("setTimeout(arguments[0], 350)")
        assert_shows(browser, frames[before])
        return place() == before

    assert place() == 0 and rests()
    for keys, index in ((Keys.RIGHT * 3, 3), (Keys.END, -1), (Keys.LEFT, -2)):
        browser.find("#neurite-frame").send_keys(keys)
        assert_shows(browser, frames[index])
    browser.find("#neurite-play").send_keys(Keys.SPACE)
    wait_for(lambda: place() == len(frames) - 1)
    assert rests()
    browser.find("#neurite-play").send_keys(Keys.SPACE)  # from the start again
    wait_for(lambda: 2 <= place() < len(frames) - 1)
    browser.find("#neurite-play").send_keys(Keys.SPACE)
    assert rests() and place() < len(frames) - 1

    browser.find("#neurite-play").send_keys(Keys.ENTER)
    (other := tmp_path / "other.html").write_text("<!doctype html><title>Other</title>")
    browser.open(other).back()
    assert rests()


def test_the_section_is_whole_and_fits_a_phone(browser, page, given, neurite_study):
    assert page.stat().st_size < 10_000_000
    browser.open(page, (390, 800))
    assert browser.value("document.documentElement.scrollWidth") <= 390
    assert browser.find("nav a[href='#neurite']") and browser.find("h2#neurite")
    shown = browser.value("[...document.images].map(x => x.alt.match(/\\d+/)[0])")
    assert shown[:3] == ["27", "28", "29"] and not {"27", "28", "29"} & set(shown[3:])
    targets = "[...document.links].map(x => x.hash.slice(1)).filter(x => x && !byId(x))"
    assert browser.value(targets) == []
    warnings = given["neurite_findings"]["is_warning"].sum()
    assert len(browser.texts(".caution")) == warnings
    (count,) = re.findall(r"\d+", browser.find("nav a[href='#warnings']").text)
    assert int(count) == warnings + len(neurite_study.table("warnings"))
