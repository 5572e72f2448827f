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
    # PLACE, summed after burn-in, centred on evenly spaced points from wall to wall and one beyond.
    places: np.ndarray  # its polymer is the rise from the place before, so only ends add to it
    passages: np.ndarray  # one row of PASSAGES
    lengths: np.ndarray  # a histogram, likewise


@helper
def _in_film(camera: Camera, is_outward: bool, start: float, stop: float) -> float:
    """How much the film shows of a stretch in a microtubule's own coordinates."""
    near = camera.start if is_outward else camera.length - camera.stop
    return max(min(stop, near + camera.stop - camera.start) - max(start, near), 0.0)


@helper
def _add_polymer(row: Row, is_outward: bool, polymer: float) -> None:
    row.polymer += polymer
    row.outward_polymer += polymer * is_outward


@helper
def _add_comet(row: Row, microtubule: Row, speed: float) -> None:
    row.comets += is_comet(microtubule.mode)
    row.outward_comets += is_comet(microtubule.mode) & microtubule.is_outward
    row.comet_speeds += is_comet(microtubule.mode) * speed


@helper
def take_sample(notebook: Notebook, camera: Camera, sample: int, now: Now) -> None:
    row, places, last = notebook.samples[sample], notebook.places, len(notebook.places) - 2
    speed, spacing = now.modes[PLUS_GROWING].plus_gain * now.factor, camera.length / last
    for each in now.microtubules:
        length, minus_end = locate(each, now.modes[each.mode], now.time, now.clock)
        if now.time == camera.tagging_time:
            each.intact_from, each.intact_to = -np.inf, np.inf
        trim_intact(each, length, minus_end)
        _add_polymer(row, each.is_outward, max(length, 0.0))
        _add_comet(row, each, speed)
        row.tagged += _in_film(camera, each.is_outward, each.intact_from, each.intact_to)
        row.film_polymer += _in_film(camera, each.is_outward, minus_end, minus_end + length)
        row.plus_out += each.is_outward
        if now.time >= camera.burn_in:
            notebook.lengths[_bin_of(length)] += 1
            outward = spacing if each.is_outward else -spacing
            for end, step in ((minus_end, outward), (minus_end + length, -outward)):
                at = mirrored(end, each.is_outward, camera.length) * (last / camera.length)
                at = min(max(at, 0.0), last) + 0.5
                _add_polymer(places[int(at)], each.is_outward, step * (int(at) + 1 - at))
                _add_polymer(places[int(at) + 1], each.is_outward, step * (at - int(at)))
            _add_comet(places[int(at)], each, speed)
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
