"""What a lab's measurements say."""

import pandas as pd

from mtflow.markup import heading, page, paragraph, table
from mtflow.result_files import save_page


def compose(
    findings: pd.DataFrame,
    notes: pd.DataFrame,
    parameters: pd.DataFrame,
    estimates: pd.DataFrame,
    usage: pd.DataFrame,
) -> str:
    said = pd.concat([findings[findings["topic"] != "Data"], notes])

    def paragraphs(condition: str) -> list[str]:
        own = said[said["condition"] == condition]
        return [paragraph(row.finding, row.topic) for row in own.itertuples()]

    blocks = []
    for condition, own in parameters.groupby("condition", sort=False):
        measured = estimates[estimates["condition"] == condition]
        columns = "quantity estimate lower upper unit count cells method flag"
        blocks += [
            *([heading(condition)] if condition else []),
            *paragraphs(condition),
            heading("Parameters, with 95 % intervals", 3 if condition else 2),
            table(own, "parameter estimate lower upper unit source note"),
            heading("Measurements, with 95 % intervals", 3 if condition else 2),
            table(measured, columns, measured["flag"] != ""),
        ]
    if parameters["condition"].any():
        blocks += [heading("All conditions"), *paragraphs("")]
    return page(
        "Verdict",
        *blocks,
        heading("Rows read"),
        table(usage, "quantity file column rows_used rows_skipped reasons"),
    )


if __name__ == "__main__":
    save_page(compose)
