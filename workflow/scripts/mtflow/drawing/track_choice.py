"""Which tracks figure 20 draws. The verdict page counts them, so this loads no plotting."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

TRACK = ["kind", "condition", "cell", "file", "track"]  # the columns that name one
_PANELS, _MOST_PHASES, _MOST_COMETS = 12, 15, 30


def chosen_tracks(events: pd.DataFrame) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    """For each panel, the labels of a track or of a film of comets, and the events to draw.

    Tracks that a warning names take up to half of the panels. The rest are evenly spaced, and not
    picked for looks.
    """
    groups = events.groupby(["kind", "condition"], sort=False)
    count = max(_PANELS // groups.ngroups, 1)
    for (kind, _), rows in groups:
        names = TRACK[:-1] if kind == "comets" else TRACK
        each = rows.drop_duplicates(names)
        odd = each[each["is_odd"]].head((count + 1) // 2)
        rest = each.drop(odd.index)
        places = np.linspace(0, len(rest) - 1, min(count - len(odd), len(rest))).astype(int)
        for which in pd.concat([odd, rest.iloc[places]])[names].to_dict("records"):
            own = rows[(rows[names] == pd.Series(which)).all(axis="columns")]
            most = _MOST_COMETS if kind == "comets" else _MOST_PHASES
            yield which, own.sort_values("start", kind="stable").head(most)
