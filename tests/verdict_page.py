"""What must hold of any verdict page, as a browser shows it."""

import re
from collections import Counter
from html import unescape

import pandas as pd
import pytest
from PIL import Image
from selenium.webdriver import Keys

from browser import DESKTOP, PHONE
from mtflow.pages.overview_table import ONLY_TUBULIN
from mtlength.storage.arrow import data_frame
from mtlength.storage.catalogue import TABLES as CORE_TABLES
from mtlength.storage.parquet import write_tables
from mtlength.storage.provenance import provenance
from mtlength_lab.names import MECHANISMS, Part
from mtlength_lab.tables.catalogue import LAB_TABLES
from pages.verdict import compose
from studies import ROOT

# For each row, its cells by column. A cell that spans several columns is repeated.
CELLS = """[...document.querySelectorAll('#overview tbody tr')].map(row =>
    [...row.querySelectorAll('td')].flatMap(cell => Array(cell.colSpan).fill(cell.textContent)))"""
# What is shown before the picture, without the cautions.
OPENING = "[...document.querySelectorAll('h1, #answer, #overview, #next')].map(x => x.innerText)"
# The page's arguments that are not named as their tables are.
TABLES = {
    "findings": "verdict",
    "draws": "fit_draws",
    "parameters": "fit",
    "shares": "turnover_shares",
    "usage": "data_usage",
    "cells": "cell_means",
    "titration": "titration_fit",
    "lengths": "fit_lengths",
    "rates": "catastrophe_rates",
    "left_out": "tracks_left_out",
}
SAME = "opening overview estimates mechanisms comparison titration_means curves events"


def composed(fit, results):
    """A folder as the target `fit` leaves it, but with blank pictures and no predictions."""
    tables = fit.tables
    for folder in ("tables", "pages"):
        (results / folder).mkdir(parents=True)
    for name in ("opening", "overview"):
        tables[name].to_parquet(results / f"tables/{name}.parquet")
    recorded = results / "tables/fit.parquet"
    write_tables([recorded], LAB_TABLES, [], provenance({"seed": 1, "data": {}}, [], {}))
    Image.new("RGB", (200, 200)).save(png := results / "blank.png")
    html = compose(
        **{name: tables[x] for name, x in TABLES.items()},
        **{name: tables[name] for name in SAME.split()},
        **dict.fromkeys(("notes", "predictions", "calibration"), tables["verdict"][:0]),
        inputs=data_frame(CORE_TABLES["inputs"], []),
        recorded=[recorded],
        **dict.fromkeys(("fit_figure", "cells_figure", "predictions_figure"), png),
        titration_figures=[png],
        tracks_figures=[png] * bool(len(tables["events"])),
        style_sheet=str(ROOT / "workflow/scripts/pages/assets/verdict.css"),
    )
    (results / "pages/verdict.html").write_text(html, encoding="utf-8")
    return results


def pasted(page):
    return unescape(re.search(r'class="to-paste"[^>]*>([^<]*)', page.read_text("utf-8"))[1])


def plain(text):
    return text.replace("`", "")


def check_table(browser, overview):
    assert browser.texts("#overview thead th")[0] == ONLY_TUBULIN
    conditions = overview.groupby("condition", sort=False)
    for cells, (_, rows) in zip(browser.value(CELLS), conditions, strict=True):
        marks = rows.set_index("mechanism").loc[list(MECHANISMS)]
        for cell, mark in zip(cells, marks.itertuples(), strict=False):
            assert cell.startswith(f"{mark.mark} {mark.qualifier}".strip())
            shown = list(map(float, re.findall(r"\d[\d.]*(?:e-\d+)?", cell.replace(",", ""))))
            known = pd.Series([mark.estimate, mark.lower, mark.upper]).dropna().tolist()
            assert shown == pytest.approx(known, rel=5e-3)
        for mean in rows.query("parameter == 'mean_length'")["estimate"]:
            assert float(cells[len(MECHANISMS)].split()[0]) == pytest.approx(mean, rel=5e-3)


def check_order(browser, opening):
    """At any width, from the top: the answer, the table, the next step and the picture."""
    answers = opening[opening["part"] == Part.ANSWER]["finding"]
    assert list(map(plain, browser.texts("#answer p"))) == list(map(plain, answers))
    parts = [*["#answer"] * bool(len(answers)), "#overview", "#next", "img"]
    tops = [browser.find(x).rect["y"] for x in parts]
    assert tops == sorted(tops) and tops[0] < 120


def check_verdict_page(browser, results, names=()):
    """`names` are the user's that hold backticks."""
    path, opening = (
        results / "pages/verdict.html",
        pd.read_parquet(results / "tables/opening.parquet"),
    )
    assert not browser.open(path, PHONE).overflows()
    for size in (PHONE, (1280, 720), DESKTOP):
        browser.resize(size)
        check_order(browser, opening)
    check_table(browser, pd.read_parquet(results / "tables/overview.parquet"))
    assert len(" ".join(browser.value(OPENING)).split()) < 200
    for step in opening[opening["part"] == Part.NEXT_STEP]["finding"]:
        assert plain(step) in plain(browser.find("#next").text)
    table, cautions = (browser.find(x).rect for x in ("#overview", "aside"))
    assert cautions["x"] > table["x"] + table["width"] and cautions["y"] < table["y"] + 20

    text = browser.value("document.body.textContent")
    assert all(name in text for name in names)
    assert "`" not in re.sub("|".join(map(re.escape, names)), "", text)
    code = browser.value("[...document.querySelectorAll('code')].map(x => x.textContent)")
    assert not [x for x in code if any(f"`{x}`" in name for name in names)]
    shows = browser.value("[...document.images].map(x => x.alt)")
    assert len(set(shows)) == len(shows) and min(len(x.split()) for x in shows) > 5

    assert "McKinley" not in browser.find("main").text
    for fold in browser.driver.find_elements("css selector", "summary"):
        fold.send_keys(Keys.ENTER)
    assert "McKinley" in browser.find("main").text
    # Each comparison must list its own quantities, even if another's are the same.
    paragraphs = [x for x in browser.texts("p") if not re.match("In .* against ", x)]
    sentences = Counter(x for text in paragraphs for x in re.split(r"(?<=\.) ", text))
    assert [x for x, count in sentences.items() if count > 1 and len(x.split()) > 3] == []
