"""Restyling figures: formats, style files, names, fonts and outliers."""

import importlib
import re
import sys
from contextlib import nullcontext
from itertools import combinations, product
from types import SimpleNamespace
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from PIL import Image

import mtlength
from mtflow.drawing.short_names import shortened
from mtflow.drawing.style_file import read_style
from mtflow.jobs.result_files import fingerprint_in
from mtflow.study.figure_style import check
from mtflow.study.run_messages import missing_characters
from mtlength.model.observables.ensemble import TAGGINGS
from studies import ROOT

NARROW = {"figure.figsize": "3.3, 2", "font.family": "serif", "savefig.dpi": "50"}
GENOTYPE = "w1118; ppk-Gal4, UAS-EB1-GFP/UAS-{}-RNAi; Dcr2/{}"


@pytest.fixture
def job(monkeypatch, tmp_path):
    """Draws with a script and a style, as a rule would. Gives the figure as it was saved."""

    def drawn(script, values, formats=("png",), **arguments):
        output = [str(tmp_path / f"figure.{each}") for each in formats]
        snakemake = SimpleNamespace(params={"figure_style": values}, output=output)
        monkeypatch.setattr(sys.modules["__main__"], "snakemake", snakemake, raising=False)
        forget_styled_modules()
        style = importlib.import_module("mtflow.drawing.style")
        style.running = lambda: nullcontext(snakemake)
        style.arguments_with_tables = lambda *_: {}
        draw, figures = importlib.import_module(f"figures.{script}").draw, []
        style.save_figures(lambda: figures.append(draw(**arguments)) or figures)
        return figures[0]

    def forget_styled_modules():
        for name in list(sys.modules):
            if name.startswith(("figures", "mtflow.drawing")):
                kept.setdefault(name, sys.modules[name] if name in before else None)
                del sys.modules[name]

    before, kept = set(sys.modules), {}
    with mpl.rc_context():
        yield drawn
    forget_styled_modules()
    sys.modules.update({name: module for name, module in kept.items() if module})


def cell_means(**conditions):
    rows = [
        {"condition": name, "cell_mean": x, "estimate": mean, "lower": mean / 2, "upper": 2 * mean}
        for name, values in conditions.items()
        for x, mean in product(values, [np.mean(values)])
    ]
    cells = pd.DataFrame(rows).assign(quantity="growth_speed", unit="µm/min")
    comparison = pd.DataFrame(columns=["quantity", "condition", "note", "lower"])
    return {"cells": cells, "comparison": comparison}


def collisions(figure):
    """Texts that leave the figure, and pairs that overlap."""
    figure.draw_without_rendering()
    hidden = set()
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            low, high = sorted(axis.get_view_interval())
            for tick in (*axis.majorTicks, *axis.minorTicks):
                hidden.add(tick.label2)
                if not ax.axison or tick.get_loc() is None or not low <= tick.get_loc() <= high:
                    hidden.add(tick.label1)
            hidden |= set() if ax.axison else {axis.label}
    texts = [x for x in figure.findobj(Text) if x.get_visible() and x.get_text()]
    boxes = {x: x.get_window_extent().padded(-0.01 * figure.dpi) for x in set(texts) - hidden}
    found = [x for x, box in boxes.items() if figure.bbox.count_contains(box.corners()) < 4]
    level = [x for x in boxes if x.get_rotation() % 90 == 0]  # a slanted one's box is mostly empty
    return found + [(a, b) for a, b in combinations(level, 2) if boxes[a].overlaps(boxes[b])]


def test_a_style_redraws_the_figures_and_nothing_else(study):
    style = study.folder / "styles/journal.mplstyle"
    style.parent.mkdir()
    text = (ROOT / "examples/journal.mplstyle").read_text().replace("Times New Roman", "Absent")
    style.write_text(text.replace("dpi: 600", "dpi: 100"), "utf-16", newline="\r\n")
    style.with_name("more.yaml").write_text("figures: {formats: [SVG], style: journal.mplstyle}")
    more = ("--configfile", "styles/more.yaml")

    said = study.snakemake("results/figures/fig01_model.svg", *more).stderr
    assert "leaves out png" in said and "line 5: the figures use STIXGeneral" in said
    svg, png = (study.results / f"figures/fig10_within_step.{each}" for each in ("svg", "png"))
    drawing = ElementTree.parse(svg).getroot()
    assert drawing.get("width") == "244.8pt" and Image.open(png).width == 340  # 3.4 inches
    words = {each.text: each.get("style") for each in drawing.iterfind(".//{*}text")}
    assert "STIXGeneral" in words["Leaves"]
    assert "#228833" in svg.read_text() and "#009e73" not in svg.read_text()  # the third colour
    assert fingerprint_in(svg) == fingerprint_in(png) is not None

    drawing_rules = {"example_figures", "grid_figures", "approximation_figures", "summary_page"}
    style.write_text(f"# Only a comment, and the encoding, are new.\n{style.read_text('utf-16')}")
    assert study.planned(*more) == drawing_rules | {"all"}
    style.write_text(style.read_text().replace("font.size: 8", "font.size: 7"))
    assert study.planned(*more) == drawing_rules | {"all", "schematic_figures"}
    assert "fig01_model.svg" in study.mtlength("prune").stdout


def test_figures_are_recorded_only_if_they_are_changed():
    def recorded(*figures):
        return mtlength.load_config(*({"figures": x} for x in figures)).model_dump().get("figures")

    assert recorded({"formats": ["png", "pdf"]}) is recorded({"style": "a"}, None) is None
    assert recorded({"formats": ".SVG"}) == {"formats": ("svg",)}
    with pytest.raises(mtlength.InputError, match=r"figures\.formats.*svg"):
        recorded({"formats": ["tiff"]})


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("font.sise: 7", "Did you mean font.size?"),
        ("font.size = 7", "a colon"),
        ("font.size: 7,5", "cannot be `7,5`"),
        ("font.size: nan", "4 to 24"),
        ("figure.figsize: 85, 60", "inches"),
        ("text.color: #333333", "without #"),
        ("axes.prop_cycle: cycler(color=['#333333'])", "without #"),
        ("font.family: DejaVu Serf", "Did you mean DejaVu Serif?"),
        ("text.usetex: True", "Delete"),
        ("axes.grid: False", "twice"),
    ],
)
def test_a_mistake_in_a_style_is_named(tmp_path, line, remedy):
    (path := tmp_path / "a.mplstyle").write_text(f"axes.grid: True  # fine\n\n{line}\n")
    with pytest.raises(mtlength.InputError, match=rf"a\.mplstyle, line 3: .*{re.escape(remedy)}"):
        check(read_style(str(path)))


def test_a_missing_style_is_named():
    with pytest.raises(mtlength.InputError, match=r"absent\.mplstyle, which is figures\.style"):
        read_style("absent.mplstyle")


@pytest.mark.parametrize("script", ["titration", "distributions"])
def test_nothing_collides_in_one_column(job, finished, script):
    tables = ["calibration", "summary", "turnover" if script == "titration" else script]
    arguments = {name: finished.table(name) for name in tables}
    arguments |= {"tagging": TAGGINGS["fullest"]} if script == "titration" else {}
    figure = job(script, NARROW, **arguments)
    assert figure.get_figwidth() == 3.3 and collisions(figure) == []
    assert min(ax.bbox.width for ax in figure.axes) > 0.8 * figure.dpi


def test_text_and_lines_keep_their_proportions(job):
    def sizes(values):
        figure = job("comparison", values | {"savefig.dpi": "50"}, **cell_means(a=[1, 2]))
        (ax,), (legend,) = figure.axes, figure.legends
        texts = ax.yaxis.label, ax.get_xticklabels()[0], legend.get_texts()[0]
        return [*(x.get_fontsize() for x in texts), ax.collections[0].get_linewidth()[0]]

    assert sizes({}) == [8, 7, 7, 1]
    assert sizes({"font.size": "12", "lines.linewidth": "0.6"}) == [12, 10.5, 10.5, 0.5]


def test_an_svg_is_the_same_each_time(job, tmp_path):
    drawings = set()
    for _ in range(2):
        job("comparison", {}, ["svg"], **cell_means(**{"$5 <b>$": [1, 2]}))
        drawings.add((tmp_path / "figure.svg").read_text())
    assert len(drawings) == 1 and ">$5 &lt;b&gt;$</text>" in drawings.pop()


@pytest.mark.parametrize("most", [14, 18, 24])
def test_long_names_keep_what_tells_them_apart(most):
    crosses = list(product(("Patronin", "Spastin"), ("+", "Df")))
    names = ["control", *(GENOTYPE.format(*each) for each in crosses)]
    control, *labels = (shortened(name, most, names) for name in names)
    assert control == "control" and max(map(len, labels)) <= most + 1
    for label, (gene, allele) in zip(labels, crosses, strict=True):
        assert gene in label and ("Df" in label) == (allele == "Df")


@pytest.mark.parametrize(
    "names",
    [
        ["a" * 40, "a" * 41, "a" * 80],
        [f"nocodazole washout at {dose} nM for two hours" for dose in ("10", "100", "10.5")],
        ["野生型の樹状突起における微小管", "野生型の軸索突起における微小管"],
    ],
)
def test_no_two_names_get_one_label(names):
    labels = [shortened(name, 12, names) for name in names]
    assert len(set(labels)) == len(names)
    for name, label in zip(names, labels, strict=True):
        assert re.findall(r"[\d.]+", label) == re.findall(r"[\d.]+", name)


def test_a_name_uses_any_font_that_has_it(job, tmp_path, monkeypatch):
    """The font has cubic outlines, as Noto's do, and is newer than Matplotlib's list."""
    own = [font for font in fontManager.ttflist if font.fname.startswith(mpl.get_data_path())]
    monkeypatch.setattr(fontManager, "ttflist", own)
    installed = []
    monkeypatch.setattr(mpl.font_manager, "findSystemFonts", lambda: installed)
    tables, png = cell_means(野=[1, 2]), tmp_path / "figure.png"
    with pytest.warns(UserWarning, match="missing from font"):
        job("comparison", {}, **tables)
    (warning,) = missing_characters([png])
    assert "野" in warning and "fonts-noto-cjk" in warning and str(png) in warning

    pen = T2CharStringPen(1000, None)
    pen.moveTo((0, 0))
    pen.curveTo((0, 900), (900, 900), (900, 0))
    pen.closePath()
    font, glyphs = FontBuilder(1000, isTTF=False), [".notdef", "field"]
    font.setupGlyphOrder(glyphs)
    font.setupCharacterMap({ord("野"): "field"})
    font.setupCFF("Tiny", {}, dict.fromkeys(glyphs, pen.getCharString()), {})
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=900, descent=-100)
    font.setupNameTable({"familyName": "Tiny", "styleName": "Regular", "psName": "Tiny"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "tiny.otf")
    installed.append(str(tmp_path / "tiny.otf"))
    job("comparison", {}, ["png", "pdf"], **tables)
    assert list(missing_characters([png])) == []
    pdf = (tmp_path / "figure.pdf").read_bytes()
    assert b"+Tiny" in pdf and b"/FontFile2" not in pdf  # which may hold only TrueType


@pytest.mark.parametrize(("highest", "scale"), [(9, "linear"), (900, "log")])
def test_one_wild_cell_is_shown_without_squashing_the_rest(job, highest, scale):
    (ax,) = job("comparison", NARROW, **cell_means(a=[4, 5, 6], b=[5, 8, highest])).axes
    assert ax.get_yscale() == scale and ("log" in ax.get_ylabel()) == (scale == "log")
    assert ax.get_ylim()[0] < 4 and highest < ax.get_ylim()[1]


def test_one_wild_condition_gets_its_own_scale(job):
    longest = {"a": 20, "wild": 900, "b": 30}
    lengths = pd.DataFrame({"condition": list(longest), "bin_stop": longest.values()})
    none = pd.DataFrame(columns=["condition", "mechanism"])
    figure = job(
        "fit",
        {"savefig.dpi": "50"},
        parameters=lengths.assign(parameter="gamma"),
        lengths=lengths.assign(bin_start=0, count=9, density=1),
        curve_kinds=(),
        **dict.fromkeys(("profile", "densities", "rates", "curves", "turnover"), none),
    )
    assert [ax.get_xlim()[1] for ax in figure.axes] == pytest.approx([30, 900, 30], rel=0.06)
    assert ["own scale" in ax.get_title("left") for ax in figure.axes] == [False, True, False]


@pytest.mark.slow
def test_prepare_checks_the_style(fresh):
    fresh.configure(figures={"style": "journal.mplstyle"})
    (fresh.folder / "journal.mplstyle").write_text("font.famly: serif")
    assert "line 1" in fresh.mtlength("prepare", succeeds=False).stderr
    (fresh.folder / "journal.mplstyle").write_text("font.family: serif")
    assert "is valid" in fresh.mtlength("prepare").stdout
