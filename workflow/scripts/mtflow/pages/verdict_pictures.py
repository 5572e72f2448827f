"""The verdict page's pictures. Each says what it shows, from the tables that it is drawn from."""

from collections.abc import Iterable, Iterator

import pandas as pd

from mtflow.drawing.track_choice import TRACK, chosen_tracks
from mtflow.pages.markup import image, words
from mtlength.text import listed
from mtlength_lab.names import MECHANISMS, in_words

_CELL = ["condition", "cell"]
_OF_COMETS = (
    "Each line should follow the grey points of one comet. Look for comets that stall, jump or are "
    "broken in two."
)
_OF_ENDS = (
    "The lines should follow the grey points, with growth upward. Look for jumps, for falls that "
    "were missed, and for noise that was taken for a fall."
)


def _each(values: Iterable[str]) -> str:
    return listed([x for x in dict.fromkeys(values) if x])


def _of(rows: pd.DataFrame) -> str:
    return f", for {names}" if (names := _each(rows["condition"])) else ""


def _quantities(rows: pd.DataFrame) -> str:
    return _each(map(in_words, rows["quantity"].unique()))


def of_the_titration(png: str, means: pd.DataFrame, has_verdict: bool) -> str:
    curves = "one model fitted to all levels" if has_verdict else "the nearest model, not accepted"
    caption = (
        f"Each cell's means against total tubulin, on a log scale. Coloured curves are {curves}. "
        "The dotted curve is the best fit without length-dependent catastrophe."
    )
    shows = f"Plots of {_quantities(means)} against total tubulin{_of(means)}, with {curves}."
    return image(png, shows, words(caption))


def of_the_fit(
    png: str,
    mechanisms: pd.DataFrame,
    lengths: pd.DataFrame,
    rates: pd.DataFrame,
    curves: pd.DataFrame,
) -> str:
    panels = {
        "a histogram of lengths": lengths,
        "the catastrophe rate against length": rates,
        "the share still tagged or bleached against time": curves,
    }
    shows = [f"Plots with {title}{_of(rows)}." for title, rows in panels.items() if len(rows)]
    for name, rows in mechanisms[mechanisms["supported"]].groupby("mechanism", sort=False):
        shows.append(f"The curve of {MECHANISMS[name]} is marked as supported{_of(rows)}.")
    caption = "Your data, with the fitted model. Look here before trusting a number."
    return image(png, " ".join(shows), caption)


def of_the_cells(png: str, cells: pd.DataFrame) -> str:
    shows = f"Plots of {_quantities(cells)}, with a dot for each cell{_of(cells)}."
    return image(png, shows, "How much the cells vary.")


def of_the_predictions(png: str, predictions: pd.DataFrame) -> str:
    names = _each(predictions["quantity"]).replace("_", " ")
    shows = f"Plots of the predicted {names} against total tubulin{_of(predictions)}."
    return image(png, shows, "What changing the amount of tubulin would do.")


def _counts(events: pd.DataFrame, shown: pd.DataFrame, left_out: pd.DataFrame) -> Iterator[str]:
    for noun, labels in (("track", TRACK), ("cell", _CELL)):
        drawn, used, read = (
            len(rows[rows[noun] != ""].drop_duplicates(labels))
            for rows in (shown, events, pd.concat([events, left_out]))
        )
        if read:
            yield (
                f"This shows {drawn:,} of {read:,} {noun}s; the speeds and rates leave out "
                f"{read - used:,}."
            )
    if len(left_out):
        yield "The table `tracks_left_out` says which, and why."
    if shown["is_odd"].any():
        yield "In each condition, tracks that a warning names come first."


def of_the_tracks(png: str, events: pd.DataFrame, left_out: pd.DataFrame) -> str:
    shown = pd.concat(own for _, own in chosen_tracks(events))
    shows = f"Plots of position against time{_of(shown)}, with lines for {_each(shown['phase'])}."
    advice = dict.fromkeys(_OF_COMETS if x == "comets" else _OF_ENDS for x in shown["kind"])
    return image(png, shows, words(" ".join([*advice, *_counts(events, shown, left_out)])))
