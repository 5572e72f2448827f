"""What the verdict page folds away and words itself: its key, and its tables of numbers."""

from collections.abc import Iterator

import pandas as pd

from mtflow.pages.markup import heading, paragraph, table
from mtflow.pages.overview_table import ONLY_TUBULIN
from mtlength_lab import names

_MEANINGS = {
    ONLY_TUBULIN: "Microtubules compete for a fixed supply, and nothing else acts. The pictures "
    "call this tubulin limitation alone. Where it is excluded, tubulin may still be limiting.",
    "Length-dependent catastrophe": "Longer microtubules stop growing sooner; γ is how steeply.",
    "Severing": "Microtubules are cut.",
    "Cell's edge": "Microtubules run out of room.",
    "Length-biased sampling": "The way that microtubules were picked favoured some lengths.",
    "Supported": "This explanation could have made your data, which does not show that it did.",
    "Excluded": "It fits much worse than another explanation, or the direct test contradicts it.",
    "Excluded unless": "A simpler explanation fits about as well, so this one is not needed. A "
    "weak form of it could hide in your data, and the number is the 95 % limit of its strength.",
    "Not testable": "These data cannot judge it. “Sampling known” means that every fit allows "
    "for how you say the microtubules were picked.",
    "Mean length": "It is fitted to your lengths under the best supported explanation, and allows "
    "for microtubules that were too short to see.",
}
_ACROSS_LEVELS = {
    "gamma": "γ",
    "polymer_fraction": "share of tubulin that is polymer",
    "tubulin_sensitivity": "% rise in length for 1 % more tubulin",
    "doubling_ratio": "relative length with twice the tubulin",
}


def meanings() -> list[str]:
    return [paragraph(meaning, term) for term, meaning in _MEANINGS.items()]


def numbers(
    titration: pd.DataFrame,
    mechanisms: pd.DataFrame,
    comparison: pd.DataFrame,
    parameters: pd.DataFrame,
    shares: pd.DataFrame,
    estimates: pd.DataFrame,
    usage: pd.DataFrame,
) -> Iterator[str]:
    interval = "estimate lower upper unit"
    titration = titration[: len(titration) * titration["supported"].any()]
    tables = {
        "Across tubulin levels": (
            titration.assign(parameter=titration["parameter"].map(_ACROSS_LEVELS)),
            f"held supported misfit_p_value parameter {interval} note",
        ),
        "Explanations": (
            mechanisms.assign(mechanism=mechanisms["mechanism"].map(names.MECHANISMS)),
            f"mechanism status delta_aic parameter {interval}",
        ),
        "Ratios to the control": (
            comparison.assign(quantity=comparison["quantity"].map(names.in_words)),
            "control quantity ratio lower upper cells control_cells note",
        ),
        "Parameters": (parameters, f"parameter {interval} source note"),
        "Length from turnover, if some polymer is stable": (
            shares,
            "stable_share mean_length lower upper",
        ),
        "Measurements": (estimates, f"quantity {interval} count cells method flag"),
        "Rows read": (usage, "quantity file column rows_used rows_skipped reasons"),
    }
    for title, (rows, columns) in tables.items():
        if len(rows):
            is_named = "condition" in rows and rows["condition"].ne("").any()
            yield heading(title, 3)
            yield table(
                rows, f"condition {columns}" if is_named else columns, rows.get("supported")
            )
