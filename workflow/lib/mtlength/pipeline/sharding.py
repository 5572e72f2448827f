"""Dividing runs among jobs, and what a job will cost."""

import math
from dataclasses import replace

from mtlength.parameters import Model
from mtlength.pipeline.steps import Cost
from mtlength.runs import Run
from mtlength.schedule import expected_catastrophes, schedule

# Nanoseconds and bytes, rounded up from benchmarks/engines.py.
_NS_A_MICROTUBULE_STEP, _NS_A_CATASTROPHE, _NS_A_SAMPLE, _NS_A_REPLICATE = 6, 150, 20, 50_000
_BYTES_A_SAMPLE, _BYTES_A_CATASTROPHE, _BYTES_A_REPLICATE = 33, 80, 500


def _even_slices(count: int, most: int) -> list[slice]:
    parts = math.ceil(count / most)
    return [slice(count * part // parts, count * (part + 1) // parts) for part in range(parts)]


def divide(runs: list[Run], shard_size: int) -> list[list[Run]]:
    """Shards of at most `shard_size` replicates: of several runs, or of part of one."""
    pieces = [
        replace(run, replicates=run.replicates[part])
        for run in runs
        for part in _even_slices(len(run.replicates), shard_size)
    ]
    largest = max((len(piece.replicates) for piece in pieces), default=1)
    return [pieces[part] for part in _even_slices(len(pieces), shard_size // largest)]


def _seconds_a_replicate(model: Model) -> float:
    protocol = model.protocol
    steps = protocol.duration * 60 / protocol.time_step_s if protocol.engine == "fixed_step" else 0
    each = steps * _NS_A_MICROTUBULE_STEP + schedule(protocol).samples * _NS_A_SAMPLE
    events = expected_catastrophes(model) * _NS_A_CATASTROPHE
    return (model.microtubules * each + events + _NS_A_REPLICATE) / 1e9


def cost_of(runs: list[Run], model: Model) -> Cost:
    """`model` need not be calibrated. Runs are held one at a time, so memory is the largest's."""
    seconds = held = working = 0.0
    for run in runs:
        # Total tubulin does not affect the cost, and most runs change nothing else.
        is_plain = run.values.keys() <= {"total_tubulin"} and not run.factors
        changed = model if is_plain else run.applied_to(model)
        record = schedule(changed.protocol).samples * changed.microtubules * _BYTES_A_SAMPLE
        seconds += len(run.replicates) * _seconds_a_replicate(changed)
        held = max(held, 3 * run.keep * record + len(run.replicates) * _BYTES_A_REPLICATE)
        working = max(working, record + expected_catastrophes(changed) * _BYTES_A_CATASTROPHE)
    return Cost(seconds, held / 1e6, working / 1e6, threaded=True)
