"""The summary page's section on the neurite: its findings, its figures and a playback."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from mtflow.drawing.neurite_choice import middle_gamma, thinned
from mtflow.pages.explorer import button, slider
from mtflow.pages.markup import element, embedded, heading, paragraph
from mtlength_neurite.layout import Neurite

_KEY = (
    "Each line is a microtubule, with an arrowhead at its plus end: blue if that points outward, "
    "orange if inward, and black for a comet. The filmed stretch is shaded."
)


def _frames(every: pd.DataFrame, shown: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """The counts are of every microtubule, drawn or not."""
    drawn = shown[["microtubule", "minus_end", "plus_end", "is_outward", "is_comet"]].round(2)
    drawn = drawn.astype({"is_outward": int, "is_comet": int})
    for frame, rows in every.groupby("frame"):
        outward, comets = rows["is_outward"].to_numpy(), rows["is_comet"].to_numpy()
        yield {
            "time": float(rows["film_time"].iloc[0]),
            "counts": [len(rows), *(int(x.sum()) for x in (outward, comets, outward & comets))],
            "shown": drawn[shown["frame"] == frame].astype(object).to_numpy().tolist(),
        }


def _playback(neurite: pd.DataFrame, frames: pd.DataFrame, layout: Neurite) -> Iterator[str]:
    gamma, film = middle_gamma(neurite), layout.film
    every = frames[frames["gamma"] == gamma]
    shown, step = thinned(every)
    stored = list(_frames(every, shown))
    if not stored:
        yield paragraph(f"At γ = {gamma:g}, the filmed neurite had no microtubules left to show.")
        return
    count = "all" if len(stored) == film.frames else f"{len(stored):,} of the"
    notes = [
        f"This is the neurite of figure 27, at γ = {gamma:g}, in {count} {film.frames:,} "
        "frames of its film. Nothing is filled in between frames."
    ]
    if step > 1:
        notes.append(f"One microtubule in {step} is drawn, but the counts are of them all.")
    if neurite["drifting"][neurite["gamma"] == gamma].any():
        notes.append("Runs at this γ had not reached steady state.")
    yield paragraph(" ".join(notes))
    about = "One neurite's microtubules as arrows, at the time chosen below"
    yield element("div", id="neurite-playback", class_="plot wide", role="img", aria_label=about)
    sites = " Dotted lines are nucleation sites." * bool(layout.nucleation_sites)
    yield paragraph(_KEY + sites, class_="note")
    controls = (
        button("neurite-play", "Play"),
        slider("neurite-frame", "Time in film", len(stored), 0),
    )
    yield element("div", *controls, element("p", id="neurite-readout"), class_="reader playback")
    places = {"length": layout.length, "sites": layout.nucleation_sites}
    yield embedded(places | {"film": (film.start, film.stop), "frames": stored}, "neurite-data")


def section(tables: Mapping[str, pd.DataFrame], layout: Neurite, figures: str) -> Iterator[str]:
    """`figures` is markup already."""
    yield heading("A neurite", id="neurite")
    yield paragraph(
        "Each ± is only the simulation's own noise in a mean over neurites.", class_="note"
    )
    last = "Neurite"  # a topic is named once, and the heading names the first
    for topic, finding, is_warning in tables["neurite_findings"].to_numpy():
        if is_warning:
            yield paragraph(finding, "Warning", class_="caution")
        else:
            yield paragraph(finding, topic * (topic != last))
        last = topic
    yield element("div", figures, class_="one-column")
    yield heading("Playback of one neurite", 3)
    yield from _playback(tables["neurite"], tables["neurite_frames"], layout)
