"""What a lab's measurements say: the answer and the picture first, and then how it was reached."""

from collections.abc import Iterator

import pandas as pd

from mtflow.jobs.result_files import save_page
from mtflow.pages.markup import heading, image, page, paragraph, table
from mtlength_lab.names import MECHANISMS, TITRATION_LIMITS, TITRATION_TOPICS, in_words

_ANSWER = (
    "Frames",
    "Mechanism",
    "Direct test",
    "Mean length",
    "Mean and growth",
    "Waiting at the edge",
    "Turnover",
    "Stable microtubules",
    "Comparison",
)
_WARNINGS = ("Warning", "Limits", "Limits of turnover", "Ageing", "Defaults")
_NEXT = (
    "To judge the mechanism",
    "To tell them apart",
    "To complete the estimates",
    "Experiment",
    "To predict",
    "No predictions",
)
_MEANINGS = (
    "Tubulin limitation: microtubules compete for a fixed supply. Length-dependent catastrophe: "
    "longer ones stop growing sooner, and γ is how steeply. Severing: they are cut. The cell's "
    "edge: they run out of room. Length-biased sampling: the way that they were picked for "
    "measuring favoured some lengths."
)
_METHOD = (
    "Each explanation is fitted to the shape of the lengths by maximum likelihood, with any speeds "
    "and durations of yours. It is supported if it is within 6 of the best in Akaike's criterion "
    "(delta aic). Support means that it could have made your lengths, not that it did. Turnover "
    "curves are compared with the model's when all lattice is equally likely to be tagged. "
    "Intervals are 95 %, count cells where the tables name them, and do not allow for making "
    "several comparisons."
)
_TITRATION_METHOD = (
    "Across tubulin levels, the model's exact steady state is fitted to each condition's means, "
    "with errors between cells. Intervals are from the profile likelihood. A fit is supported if "
    "its misfit has p ≥ 0.01, and it is within 6 of the other in Akaike's criterion."
)
_ACROSS_LEVELS = {
    "gamma": "γ",
    "polymer_fraction": "share of tubulin that is polymer",
    "tubulin_sensitivity": "% rise in length for 1 % more tubulin",
    "doubling_ratio": "relative length with twice the tubulin",
}


def _said(rows: pd.DataFrame, topics: tuple[str, ...], conditions: int) -> Iterator[str]:
    """By condition. What holds for all of them is said once."""
    rows = rows[rows["topic"].isin(topics)]
    is_common = rows.groupby(["topic", "finding"])["condition"].transform("nunique") == conditions
    rows = rows.assign(condition=rows["condition"].mask(is_common, "")).drop_duplicates(
        ["condition", "topic", "finding"]
    )
    for condition, own in sorted(rows.groupby("condition", sort=False), key=lambda x: bool(x[0])):
        if condition:
            yield heading(condition, 3)
        for topic in topics:
            yield from (paragraph(text, topic) for text in own["finding"][own["topic"] == topic])


def _section(title: str, *blocks: str) -> list[str]:
    return [heading(title), *blocks] if blocks else []


def _across_levels(said: pd.DataFrame, fits: pd.DataFrame, figures: list[str]) -> Iterator[str]:
    yield from _said(said, TITRATION_TOPICS[:2], 1)
    has_verdict = fits["supported"].any()
    curves = "one model fitted to all levels" if has_verdict else "the nearest model, not accepted"
    caption = (
        f"Each cell's means against total tubulin, on a log scale. Coloured curves are {curves}. "
        "The dotted curve is the best fit without length-dependent catastrophe."
    )
    yield from (image(each, caption) for each in figures if len(fits))
    yield from _said(said, TITRATION_TOPICS[2:4], 1)
    if has_verdict:
        rows = fits.assign(parameter=fits["parameter"].map(_ACROSS_LEVELS))
        yield table(rows, "held supported misfit_p_value parameter estimate lower upper unit note")
    yield from map(paragraph, said["finding"][said["topic"] == TITRATION_LIMITS])


def _tables(
    mechanisms: pd.DataFrame,
    parameters: pd.DataFrame,
    estimates: pd.DataFrame,
    shares: pd.DataFrame,
) -> Iterator[str]:
    for condition, own in parameters.groupby("condition", sort=False):
        of = f" of {condition}" if condition else ""
        if len(explanations := mechanisms[mechanisms["condition"] == condition]):
            explanations = explanations.assign(mechanism=explanations["mechanism"].map(MECHANISMS))
            yield heading(f"Explanations{of}", 3)
            columns = "mechanism status delta_aic parameter estimate lower upper unit"
            yield table(explanations, columns, explanations["supported"])
        yield heading(f"Parameters{of}", 3)
        yield table(own, "parameter estimate lower upper unit source note")
        if len(lengths := shares[shares["condition"] == condition]):
            yield heading(f"Length from turnover{of}, if some polymer is stable", 3)
            yield table(lengths, "stable_share mean_length lower upper")
        measured = estimates[estimates["condition"] == condition]
        yield heading(f"Measurements{of}", 3)
        yield table(measured, "quantity estimate lower upper unit count cells method flag")


def compose(
    findings: pd.DataFrame,
    notes: pd.DataFrame,
    mechanisms: pd.DataFrame,
    comparison: pd.DataFrame,
    parameters: pd.DataFrame,
    estimates: pd.DataFrame,
    shares: pd.DataFrame,
    usage: pd.DataFrame,
    cells: pd.DataFrame,
    predictions: pd.DataFrame,
    titration: pd.DataFrame,
    titration_figures: list[str],
    fit_figure: str,
    cells_figure: str,
    predictions_figure: str,
) -> str:
    said = pd.concat([findings[findings["topic"] != "Data"], notes], ignore_index=True)
    count = parameters["condition"].nunique()
    placed = (*TITRATION_TOPICS, *_ANSWER, *_WARNINGS, *_NEXT)
    rest = tuple(topic for topic in said["topic"].unique() if topic not in placed)

    pictures = []
    if len(mechanisms) or (parameters["source"] == "fitted").any():
        pictures.append(
            image(
                fit_figure, "Your data, with the fitted model. Look here before trusting a number."
            )
        )
    if len(cells):
        pictures.append(image(cells_figure, "Each dot is one cell."))
    upcoming = list(_said(said, _NEXT, count))
    if len(predictions):
        upcoming.append(image(predictions_figure, "What changing the amount of tubulin would do."))
    ratios = comparison.assign(quantity=comparison["quantity"].map(in_words))
    columns = "condition control quantity ratio lower upper cells control_cells note"
    return page(
        "Verdict",
        *_section("Across tubulin levels", *_across_levels(said, titration, titration_figures)),
        *_section(
            "Each condition" if len(titration) else "The answer",
            *_said(said, _ANSWER, count),
            *pictures,
        ),
        *([paragraph(_MEANINGS, "The explanations")] if len(mechanisms) else []),
        *_section("Before you quote it", *_said(said, _WARNINGS, count)),
        *_section("What to measure next", *upcoming),
        *_section("Details", *_said(said, rest, count)),
        heading("Methods and numbers"),
        *([paragraph(_TITRATION_METHOD)] if len(titration) else []),
        paragraph(_METHOD),
        *([heading("Ratios to the control", 3), table(ratios, columns)] if len(ratios) else []),
        *_tables(mechanisms, parameters, estimates, shares),
        heading("Rows read", 3),
        table(usage, "quantity file column rows_used rows_skipped reasons"),
    )


if __name__ == "__main__":
    save_page(compose)
