"""What the predictions for the paper's own cell rest on."""

import pandas as pd

from mtflow.jobs.result_files import save_page
from mtflow.pages import gallery, predicted
from mtflow.pages.markup import heading, names_in, page


def compose(
    pictures: list[str], captions: list[str], for_print: str, **tables: pd.DataFrame
) -> str:
    return page(
        "How sure the predictions are",
        *predicted.reliability(**tables),
        gallery.figures(pictures, captions, for_print),
        heading("Tables"),
        *gallery.folded_tables(tables),
        names=names_in(*tables.values()),
    )


if __name__ == "__main__":
    save_page(compose)
