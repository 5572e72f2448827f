"""What a lab's measurements say: the answer, what to measure next and a picture. The rest folds."""

from itertools import chain

import pandas as pd

from mtflow.jobs.result_files import save_page
from mtflow.pages import fit_methods, methods
from mtflow.pages import verdict_appendix as appendix
from mtflow.pages import verdict_pictures as pictures
from mtflow.pages.data_methods import on_the_data
from mtflow.pages.markup import element, folded, heading, link, names_in, page, paragraph
from mtflow.pages.overview_table import overview_table
from mtflow.pages.statements import said_once
from mtlength_lab.names import TITRATION_TOPICS, Part, Topic

# The tables `opening` and `overview` hold all that these topics say.
_IN_THE_TABLE = (
    Topic.MECHANISM,
    Topic.MEAN_LENGTH,
    Topic.ESTIMATES,
    Topic.TURNOVER,
    Topic.TITRATION,
    Topic.DATA,
)
_CAUTIONS = (
    Topic.WARNING,
    Topic.SECOND_OPINION,
    Topic.MEAN_AND_GROWTH,
    Topic.WAITING,
    Topic.OTHER_CAUSES,
    Topic.AGEING,
    Topic.TITRATION_LIMITS,
    Topic.LIMITS,
    Topic.DEFAULTS,
)
_MEASUREMENTS = (
    Topic.FRAMES,
    Topic.TO_NARROW,
    Topic.TO_TELL_APART,
    Topic.TO_JUDGE,
    Topic.TO_COMPLETE,
)
_PREDICTIONS = (Topic.TO_PREDICT, Topic.NO_PREDICTIONS)
_PLACED = (
    *_IN_THE_TABLE,
    *_CAUTIONS,
    *_MEASUREMENTS,
    *_PREDICTIONS,
    Topic.COMPARISON,
    Topic.DIRECT_TEST,
)


def _about(rows: pd.DataFrame, *topics: Topic) -> pd.DataFrame:
    """In the order of these topics."""
    return pd.concat(rows[rows["topic"] == topic] for topic in topics)


def _details(findings: pd.DataFrame) -> pd.DataFrame:
    """All that has no place of its own."""
    return findings[~findings["topic"].isin(_PLACED)].sort_values("topic", kind="stable")


def _section(title: str, *blocks: str, **attributes: str) -> str:
    return element("section", heading(title), *blocks, **attributes) if blocks else ""


def _cautions(overview: pd.DataFrame, findings: pd.DataFrame) -> pd.DataFrame:
    """What must be said with the table's marks and numbers, and then all the others."""
    topics = {"mean_length": Topic.MEAN_LENGTH, "mean_length_turnover": Topic.TURNOVER}
    remarks = overview[overview["remark"] != ""].rename(columns={"remark": "finding"})
    remarks = remarks.assign(topic=remarks["parameter"].map(topics).fillna(Topic.MECHANISM))
    return pd.concat(
        [_about(remarks, Topic.MECHANISM, *topics.values()), _about(findings, *_CAUTIONS)]
    )


def compose(
    opening: pd.DataFrame,
    overview: pd.DataFrame,
    findings: pd.DataFrame,
    notes: pd.DataFrame,
    draws: pd.DataFrame,
    cells: pd.DataFrame,
    predictions: pd.DataFrame,
    titration_means: pd.DataFrame,
    lengths: pd.DataFrame,
    rates: pd.DataFrame,
    curves: pd.DataFrame,
    events: pd.DataFrame,
    left_out: pd.DataFrame,
    calibration: pd.DataFrame,
    inputs: pd.DataFrame,
    recorded: list[str],
    titration_figures: list[str],
    tracks_figures: list[str],
    fit_figure: str,
    cells_figure: str,
    predictions_figure: str,
    style_sheet: str,
    **tables: pd.DataFrame,
) -> str:
    parameters, titration = tables["parameters"], tables["titration"]
    conditions, has_titration = set(parameters["condition"]), bool(len(titration))

    def said(*rows: pd.DataFrame, with_topics: bool = True) -> list[str]:
        return list(said_once(pd.concat(rows), conditions, with_topics))

    def part(name: Part) -> pd.DataFrame:
        return opening[opening["part"] == name]

    findings = findings[~findings["finding"].isin(opening["finding"])]  # which are said once
    findings = pd.concat([part(Part.DETAIL), findings])
    fitted, by_cell, predicted = [], [], []
    if has_titration:
        has_verdict = titration["supported"].any()
        fitted.append(pictures.of_the_titration(titration_figures[0], titration_means, has_verdict))
    if len(tables["mechanisms"]) or (parameters["source"] == "fitted").any():
        fitted.append(pictures.of_the_fit(fit_figure, tables["mechanisms"], lengths, rates, curves))
    if len(cells):
        by_cell.append(pictures.of_the_cells(cells_figure, cells))
    if len(predictions):
        predicted.append(pictures.of_the_predictions(predictions_figure, predictions))
    tracks = [pictures.of_the_tracks(png, events, left_out) for png in tracks_figures]
    # The most telling picture leaves its own section, to follow the table.
    picture = next((each.pop(0) for each in (fitted, by_cell, tracks) if each), "")

    answer = _section("The answer", *map(paragraph, part(Part.ANSWER)["finding"]), id="answer")
    table = overview_table(overview, has_titration)
    upcoming = _section("What to measure next", *said(part(Part.NEXT_STEP)), id="next")
    warnings = []
    if has_titration:  # whose cautions are brief enough to follow its answer on a narrow screen
        doubts = _cautions(overview[overview["condition"] != ""], findings)
        doubts = doubts.sort_values("topic", key=lambda x: ~x.isin(TITRATION_TOPICS), kind="stable")
        is_warning = doubts["topic"] == Topic.WARNING
        warnings = said(doubts[is_warning], with_topics=False)
        pointer = element("p", link("Read the warnings about your data.", "warnings"))
        beside = [
            pointer if warnings else "",
            *said(part(Part.CAUTION)),
            folded("All assumptions and cautions", *said(doubts[~is_warning])),
        ]
        first, then = [answer], [table, upcoming, picture]
    else:
        beside = said(_cautions(overview, findings))
        pointer = element("p", link("See the cautions.", "cautions"), id="pointer")
        first, then = [answer, table, pointer if beside else "", upcoming, picture], []

    others = _about(findings, *_MEASUREMENTS)
    differences = said(_about(findings, Topic.COMPARISON), with_topics=False)
    # Where there is no model to predict from, the findings have said why.
    notes = notes[notes["condition"].isin(draws["condition"])].sort_values("topic", kind="stable")
    on_data = on_the_data(recorded[0], tables["usage"], events, left_out)
    how = chain(
        fit_methods.of_the_fit(tables, overview, titration_means, inputs, on_data),
        fit_methods.of_the_predictions(predictions, draws, calibration, inputs),
    )
    rest = (
        _section("Warnings about your data", *warnings, id="warnings"),
        _section("Each condition's own fit", *fitted),
        _section("The direct test", *said(_about(findings, Topic.DIRECT_TEST), with_topics=False)),
        _section("How the conditions differ" if differences else "Cells", *differences, *by_cell),
        folded("What the table's words mean", *appendix.meanings()),
        folded("Other measurements that would help", *said(others, with_topics=False)),
        folded("Predictions", *predicted, *said(_about(findings, *_PREDICTIONS), notes)),
        folded("How the tracks were read", *tracks),
        folded("Details and assumptions", *said(_details(findings))),
        folded("Methods", *methods.to_paste(how, *recorded)),
        folded("All the numbers", *appendix.numbers(**tables)),
    )
    aside = element("aside", _section("Cautions", *beside, id="cautions")) if beside else ""
    main = element("main", element("div", *first), aside, element("div", *then, *rest))
    names = names_in(parameters, cells, curves, events, left_out, tables["usage"])
    title = "What sets the length of your microtubules?"
    return page(title, main, style_sheet=style_sheet, names=names)


if __name__ == "__main__":
    save_page(compose)
