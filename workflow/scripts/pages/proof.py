"""The fit's coverage and power."""

import pandas as pd

from mtflow.jobs.result_files import save_page
from mtflow.pages.markup import heading, page, paragraph, table


def compose(
    checks: pd.DataFrame, confusion: pd.DataFrame, coverage: pd.DataFrame, power: pd.DataFrame
) -> str:
    supported = confusion.pivot_table("rate", ["case", "lengths"], "mechanism", sort=False)
    own = confusion[confusion["mechanism"] == confusion["truth"]].set_index(["case", "lengths"])
    supported = supported.join(own[["sole_rate", "withheld_rate"]]).reset_index()
    return page(
        "The fit on synthetic data",
        paragraph("Rates are shares of the data sets; lower and upper are their 95 % limits."),
        heading("Criteria"),
        table(
            checks,
            "case quantity criterion data_sets rate lower upper verdict",
            checks["verdict"] != "holds",
        ),
        heading("How often each mechanism is supported"),
        paragraph("The sole rate is how often the truth alone is supported."),
        table(supported, " ".join(supported.columns)),
        heading("γ, taken as the only mechanism"),
        paragraph("How often the 95 % interval covers the truth."),
        table(coverage, "gamma parameter lengths data_sets rate lower upper"),
        paragraph("How often γ = 0 is rejected at the 5 % level. At γ = 0 that is an error."),
        table(power, "gamma lengths data_sets rate lower upper"),
    )


if __name__ == "__main__":
    save_page(compose)
