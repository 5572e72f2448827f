"""A neurite and its film. Positions run from the cell body at 0 to the tip at `length`."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Self


class FilmedStretch(NamedTuple):
    """It shows one stretch, during the last minutes of a run."""

    start: float
    length: float
    duration: float
    frame_interval: float

    @property
    def stop(self) -> float:
        return self.start + self.length

    @property
    def frames(self) -> int:
        return math.floor(self.duration / self.frame_interval + 1e-6) + 1


class Neurite(NamedTuple):
    length: float
    base: str  # what a growing end does at that wall: stall or catastrophe
    tip: str
    nucleation_sites: tuple[float, ...]  # none, for births anywhere
    plus_end_out: float  # the share of newborns
    templated: bool
    film: FilmedStretch
    comets: float | None  # counted in such a film, if that is to decide the number of microtubules
    holds_tubulin: bool = False  # whether the tubulin is then not scaled with that number

    @classmethod
    def of(cls, section: Mapping[str, Any]) -> Self:
        """From a config's section, with its defaults filled in."""
        film = dict(section["film"])
        comets = film.pop("comets")
        return cls(**{**section, "film": FilmedStretch(**film), "comets": comets})
