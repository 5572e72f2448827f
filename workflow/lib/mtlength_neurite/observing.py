"""What the engine writes down about one neurite."""

from typing import Any, NamedTuple

import numpy as np

from mtlength.model.engines.jit import helper
from mtlength.model.engines.modes import PLUS_GROWING
from mtlength.model.engines.population import locate
from mtlength.model.engines.record import Row, trim_intact
from mtlength.model.observables import histogram
from mtlength_neurite.walls import Now, is_comet, mirrored

_bin_of = helper(histogram.bin_of)
_TALLIES = "polymer outward_polymer comets outward_comets comet_speeds"
_OF_A_SAMPLE = "microtubules plus_out majority film_polymer tagged free unavailable"
# Over the comets that pass through the film's stretch after burn-in. A comet's `exposure` is the
# span of starting times for which a film would show it.
_OF_PASSAGES = "time distance ends exposure outward_exposure"
PLACE, SAMPLE, PASSAGES = (
    np.dtype([(name, "f8") for name in names.split()])
    for names in (_TALLIES, f"{_OF_A_SAMPLE} {_TALLIES}", _OF_PASSAGES)
)
# A microtubule in a frame of the film.
SEEN = np.dtype(
    [(name, "i4") for name in ("replicate", "frame", "microtubule", "comet")]
    + [("minus_end", "f8"), ("plus_end", "f8"), ("is_outward", "?"), ("is_comet", "?")]
)


class Camera(NamedTuple):
    length: float  # of the neurite
    start: float  # of the film's stretch
    stop: float
    frame_interval: float
    frames: int
    burn_in: float
    tagging_time: float


class Notebook(NamedTuple):
    samples: np.ndarray  # SAMPLE by time
    places: np.ndarray  # PLACE along the neurite, summed over the samples after burn-in
    passages: np.ndarray  # one row of PASSAGES
    lengths: np.ndarray  # a histogram, likewise


@helper
def _overlap(one: float, other: float, start: float, stop: float) -> float:
    """Of the stretch between two points, in either order, with that from start to stop."""
    return max(min(max(one, other), stop) - max(min(one, other), start), 0.0)


@helper
def _in_film(camera: Camera, is_outward: bool, start: float, stop: float) -> float:
    """How much the film shows of a stretch in a microtubule's own coordinates."""
    near = mirrored(camera.start, is_outward, camera.length)
    return _overlap(near, mirrored(camera.stop, is_outward, camera.length), start, stop)


@helper
def _tally(row: Row, is_outward: bool, polymer: float, has_comet: bool, speed: float) -> None:
    row.polymer += polymer
    row.outward_polymer += polymer * is_outward
    row.comets += has_comet
    row.outward_comets += has_comet & is_outward
    row.comet_speeds += has_comet * speed


@helper
def take_sample(notebook: Notebook, camera: Camera, sample: int, now: Now) -> None:
    """Places are centred on evenly spaced points, of which the first and last are the walls."""
    row, places, last = notebook.samples[sample], notebook.places, len(notebook.places) - 1
    speed, spacing = now.modes[PLUS_GROWING].plus_gain * now.factor, camera.length / last
    for each in now.microtubules:
        length, minus_end = locate(each, now.modes[each.mode], now.time, now.clock)
        if now.time == camera.tagging_time:
            each.intact_from, each.intact_to = -np.inf, np.inf
        trim_intact(each, length, minus_end)
        _tally(row, each.is_outward, max(length, 0.0), is_comet(each.mode), speed)
        row.tagged += _in_film(camera, each.is_outward, each.intact_from, each.intact_to)
        row.film_polymer += _in_film(camera, each.is_outward, minus_end, minus_end + length)
        row.plus_out += each.is_outward
        if now.time >= camera.burn_in:
            notebook.lengths[_bin_of(length)] += 1
            minus = mirrored(minus_end, each.is_outward, camera.length) / spacing + 0.5
            plus = mirrored(minus_end + length, each.is_outward, camera.length) / spacing + 0.5
            for at in range(max(int(min(minus, plus)), 0), min(int(max(minus, plus)), last) + 1):
                covered = spacing * _overlap(minus, plus, at, at + 1)
                has_comet = is_comet(each.mode) & (at == int(plus))
                _tally(places[at], each.is_outward, covered, has_comet, speed)
    row.microtubules = len(now.microtubules)
    row.majority = max(row.plus_out, row.microtubules - row.plus_out)


@helper
def take_frame(seen: Any, camera: Camera, frame: int, now: Now) -> None:
    for index, each in enumerate(now.microtubules):
        row = seen[index]
        length, minus_end = locate(each, now.modes[each.mode], now.time, now.clock)
        row.frame, row.microtubule, row.comet = frame, each.number, each.comet
        row.is_outward, row.is_comet = each.is_outward, is_comet(each.mode)
        row.minus_end = mirrored(minus_end, each.is_outward, camera.length)
        row.plus_end = mirrored(minus_end + length, each.is_outward, camera.length)


@helper
def end_comet(row: Row, camera: Camera, ended: Row, time: float, plus_end: float) -> None:
    """Counts it for films that start at any time, which is far less noisy than counting in one."""
    distance = _in_film(camera, ended.is_outward, ended.comet_start, plus_end)
    if distance > 0 and time > camera.burn_in:
        in_view = (time - ended.phase_start) * distance / (plus_end - ended.comet_start)
        exposure = in_view + (camera.frames - 1) * min(in_view, camera.frame_interval)
        place = mirrored(plus_end, ended.is_outward, camera.length)
        row.time += in_view
        row.distance += distance
        row.ends += camera.start - 1e-4 < place < camera.stop + 1e-4  # at a wall there, too
        row.exposure += exposure
        row.outward_exposure += exposure * ended.is_outward
