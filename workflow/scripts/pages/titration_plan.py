"""How many cells a titration needs."""

import pandas as pd

from mtflow.jobs.result_files import save_page
from mtflow.pages.markup import heading, image, page, paragraph, table


def compose(
    needed: pd.DataFrame,
    picture: str,
    level_error: float,
    cell_spread: float,
    comets: int,
    lengths: int,
    cell: dict[str, float],
    field: float | None = None,
    has_pauses: bool = False,
) -> str:
    title = "Planning a titration"
    if needed.empty:
        return page(
            title, paragraph("There is nothing to plan: give `grid.gamma` a value above 0.")
        )
    counts = needed["cells_needed"].map(lambda x: "over 200" if pd.isna(x) else f"{x:.0f}")
    wide = needed.assign(
        cells=counts, measured="cells_with_" + needed["measured"].str.replace(" ", "_")
    ).pivot_table("cells", ["gamma", "levels"], "measured", "first", sort=False)
    known = f"known to {100 * level_error:g} %" if level_error else "exact"
    seen = "none of which leaves the field"
    if field:
        seen = f"counting those that leave a field of {field:g} µm, which you give as `tracks`"
    pauses = (
        "This cell's ends pause. The counts hold only if you track each end through its pauses, "
        "from rescue to catastrophe, and each such phase counts as one comet here. Comets that "
        "vanish at a pause show less of γ, and may need many times as many cells. "
    )
    return page(
        title,
        paragraph(
            f"{pauses if has_pauses else ''}"
            "The table gives the cells to measure at each level, for an 80 % chance of finding "
            "that length-dependent catastrophe is needed if its strength is γ. Levels are factors "
            "of the cell's own tubulin. No plan has fewer than 3 cells a level."
        ),
        table(wide.reset_index(), " ".join(["gamma levels", *wide.columns])),
        image(
            picture,
            "Curves of the chance of detecting γ against cells at each level, for the plans above.",
            "The chance of telling γ from 0, against the number of cells at each level.",
        ),
        heading("What this assumes"),
        paragraph(
            f"Cells differ by {100 * cell_spread:g} % in growth speed, growth duration and mean "
            f"length. Each gives {lengths} lengths where those are measured, and {comets} comets, "
            f"{seen}. The levels are {known}. Change these in the config's section `plan`."
        ),
        paragraph(
            f"The cell is the config's: microtubules of {cell['length']:.3g} µm that grow at "
            f"{cell['speed']:.3g} µm/min for {cell['duration']:.3g} min. The values of γ are those "
            "of `grid.gamma`, which by default are like the paper's weak and strong ones. The "
            f"cell's {cell['tubulin']:.4g} µm of tubulin and its maximum speed of "
            f"{cell['fastest']:.3g} µm/min may be assumed values. They "
            "decide how strongly it responds to tubulin, so try other values of "
            "`cell.total_tubulin` and `measured.plus.max_growth_speed` before you rely on a "
            "small number. These counts tell γ from 0; measuring its size takes more."
        ),
    )


if __name__ == "__main__":
    save_page(compose)
