"""The coverage and power of the fit across tubulin levels."""

import pandas as pd

from mtflow.jobs.result_files import save_page
from mtflow.pages.markup import heading, page, paragraph, table


def compose(checks: pd.DataFrame) -> str:
    blocks = []
    for case, rows in checks.groupby("case", sort=False):
        columns = "quantity criterion data_sets rate lower upper verdict"
        blocks += [heading(case, 3), table(rows, columns, rows["verdict"] == "does not hold")]
    return page(
        "The fit across tubulin levels, on synthetic data",
        paragraph(
            "Rates are shares of the data sets; lower and upper are their 95 % limits. An interval "
            "that covers in over 99 % is wider than it need be, or is of something that the data "
            "do not identify."
        ),
        *blocks,
    )


if __name__ == "__main__":
    save_page(compose)
