"""What the engine writes down about one neurite.

Each microtubule has coordinates of its own, in which its plus end leads toward the wall at
`length`. For one that points inward they are the neurite's, mirrored.
"""

from typing import Any, NamedTuple

import numpy as np

from mtlength.model.engines.jit import helper
from mtlength.model.engines.population import locate
from mtlength.model.engines.record import Row, trim_intact
from mtlength.model.observables import histogram

NO_COMET = -1
_bin_of = helper(histogram.bin_of)


def _floats(names: str) -> np.dtype:
    return np.dtype([(name, "f8") for name in names.split()])


# Summed over the microtubules, at each sample. `speeds` are the comets'.
SAMPLE = _floats(
    "microtubules plus_out majority polymer comets outward_comets speeds "
    "film_polymer tagged free unavailable"
)
# Summed over the samples after burn-in, at each place.
PLACE = _floats("polymer outward_polymer comets outward_comets speeds")
# Summed over the comets that ended after burn-in, for the film's stretch. `exposure` is the span
# of starting times for which a film would show the comet.
PASSAGES = _floats("time distance ends exposure outward_exposure")
# A microtubule in a frame of the film.
SEEN = np.dtype(
    [(name, "i4") for name in ("replicate", "frame", "microtubule")]
    + [("comet", "i8"), ("minus_end", "f8"), ("plus_end", "f8"), ("is_outward", "?")]
)


class Camera(NamedTuple):
    """Where and when to look. Each list of times ends with infinity."""

    length: float  # of the neurite
    film_start: float
    film_stop: float
    frame_interval: float
    frames: int
    times: np.ndarray
    frame_times: np.ndarray  # none, if this neurite is not filmed
    first_steady_sample: int
    tagging_sample: int


class Notebook(NamedTuple):
    samples: np.ndarray
    places: np.ndarray
    passages: np.ndarray  # one row
    lengths: np.ndarray  # a histogram
    seen: np.ndarray


@helper
def mirrored(position: float, is_outward: bool, length: float) -> float:
    """From a microtubule's coordinates to the neurite's, or back."""
    return position if is_outward else length - position


@helper
def _overlap(one: float, other: float, start: float, stop: float) -> float:
    """Of the stretch between two points, in either order, with that from start to stop."""
    return max(min(max(one, other), stop) - max(min(one, other), start), 0.0)


@helper
def _in_film(camera: Camera, is_outward: bool, start: float, stop: float) -> float:
    """How much of a stretch, in a microtubule's coordinates, the film shows."""
    near = mirrored(camera.film_start, is_outward, camera.length)
    return _overlap(near, mirrored(camera.film_stop, is_outward, camera.length), start, stop)


@helper
def _add_to_places(
    places: Any, camera: Camera, microtubule: Row, minus_end: float, length: float, speed: float
) -> None:
    """Places are centred on evenly spaced points, of which the first and last are the walls."""
    is_outward, last = microtubule.is_outward, len(places) - 1
    spacing = camera.length / last
    minus = mirrored(minus_end, is_outward, camera.length) / spacing + 0.5
    plus = mirrored(minus_end + length, is_outward, camera.length) / spacing + 0.5
    for index in range(max(int(min(minus, plus)), 0), min(int(max(minus, plus)), last) + 1):
        covered = spacing * _overlap(minus, plus, index, index + 1)
        places[index].polymer += covered
        places[index].outward_polymer += covered * is_outward
    if microtubule.comet != NO_COMET:
        place = places[min(max(int(plus), 0), last)]
        place.comets += 1
        place.outward_comets += is_outward
        place.speeds += speed


@helper
def take_sample(
    notebook: Notebook,
    camera: Camera,
    sample: int,
    microtubules: Any,
    modes: np.ndarray,
    now: tuple[float, float],
    speed: float,
) -> None:
    """`now` is the time and the growth clock, and `speed` that of every comet."""
    row = notebook.samples[sample]
    for microtubule in microtubules:
        length, minus_end = locate(microtubule, modes[microtubule.mode], now[0], now[1])
        length, is_outward = max(length, 0.0), microtubule.is_outward
        if sample == camera.tagging_sample:
            microtubule.intact_from, microtubule.intact_to = -np.inf, np.inf
        trim_intact(microtubule, length, minus_end)
        row.tagged += _in_film(camera, is_outward, microtubule.intact_from, microtubule.intact_to)
        row.film_polymer += _in_film(camera, is_outward, minus_end, minus_end + length)
        row.polymer += length
        row.plus_out += is_outward
        row.comets += microtubule.comet != NO_COMET
        row.outward_comets += is_outward & (microtubule.comet != NO_COMET)
        if sample >= camera.first_steady_sample:
            notebook.lengths[_bin_of(length)] += 1
            _add_to_places(notebook.places, camera, microtubule, minus_end, length, speed)
    row.microtubules, row.speeds = len(microtubules), row.comets * speed
    row.majority = max(row.plus_out, row.microtubules - row.plus_out)


@helper
def take_frame(
    seen: Any,
    camera: Camera,
    frame: int,
    microtubules: Any,
    modes: np.ndarray,
    now: tuple[float, float],
) -> None:
    for index in range(len(microtubules)):
        microtubule, row = microtubules[index], seen[index]
        length, minus_end = locate(microtubule, modes[microtubule.mode], now[0], now[1])
        row.frame, row.microtubule, row.comet = frame, microtubule.number, microtubule.comet
        row.is_outward = microtubule.is_outward
        row.minus_end = mirrored(minus_end, row.is_outward, camera.length)
        row.plus_end = mirrored(minus_end + max(length, 0.0), row.is_outward, camera.length)


@helper
def end_comet(
    notebook: Notebook, camera: Camera, microtubule: Row, time: float, plus_end: float
) -> None:
    """Counts it for films that start at any time, which is far less noisy than counting in one."""
    is_outward, start = microtubule.is_outward, microtubule.comet_start
    distance = _in_film(camera, is_outward, start, plus_end)
    if distance > 0 and time > camera.times[camera.first_steady_sample]:
        in_view = (time - microtubule.phase_start) * distance / (plus_end - start)
        exposure = in_view + (camera.frames - 1) * min(in_view, camera.frame_interval)
        row, place = notebook.passages[0], mirrored(plus_end, is_outward, camera.length)
        row.time += in_view
        row.distance += distance
        row.ends += camera.film_start - 1e-4 < place < camera.film_stop + 1e-4  # or at a wall there
        row.exposure += exposure
        row.outward_exposure += exposure * is_outward
    microtubule.comet = NO_COMET
