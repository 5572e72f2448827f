"""Running replicates: on threads, interruptibly, and with the same numbers however divided."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import repeat
from typing import Any, TypeVar

import numpy as np

from mtlength.model.changes import Timeline
from mtlength.model.engines import event, fixed_step
from mtlength.model.engines.jit import compile_lock
from mtlength.model.engines.modes import Period, periods_of
from mtlength.model.engines.record import MICROTUBULE_SAMPLE, Outcome, Record, new_record
from mtlength.model.limits import check_kept, check_logged, checked_timeline, expected_catastrophes
from mtlength.model.observables.ensemble import (
    POOLS,
    QUANTITIES,
    REPLICATE,
    TAGGINGS,
    VACANT,
    ZERO,
    Ensemble,
    as_bytes,
    joined,
)
from mtlength.model.observables.histogram import BINS
from mtlength.model.observables.measure import Observation, measure
from mtlength.model.parameters import ENGINES, Model, Protocol
from mtlength.model.schedule import schedule
from mtlength.model.start import SteadyStart
from mtlength.model.streams import Streams

Batch = TypeVar("Batch")

_ENGINES = {"fixed_step": fixed_step.run, "event": event.run}
_CATASTROPHES_A_BATCH = 500_000  # about a tenth of a second of work


def sample_times(protocol: Protocol) -> np.ndarray:
    plan = schedule(protocol)
    since_tagging = (np.arange(plan.samples) - plan.tagging_sample) * plan.interval
    return np.maximum(np.round(plan.tagging_time + since_tagging, 10), 0.0)


def run_replicates(
    model: Model,
    numbers: range | None = None,
    *,
    keep: int = 0,
    intervention: Iterable[Any] | None = None,
    threads: int = 1,
    on_progress: Callable[[int], object] = lambda finished: None,
) -> Ensemble:
    """Simulate the numbered replicates, keeping the trajectories of those numbered below `keep`."""
    if numbers is None:
        numbers = range(model.protocol.replicates)
    keep = min(keep, numbers.stop)
    timeline = checked_timeline(model, intervention, keep, numbers.stop)
    prepare(model.protocol.engine)
    start = None
    if model.protocol.start == "steady":
        from mtlength.theory.steady_start import steady_start  # only this needs scipy

        start = steady_start(timeline[0][1])

    def run_batch(batch: range, stop: np.ndarray) -> Ensemble:
        return _run_batch(model, timeline, start, batch, keep, intervention is not None, stop)

    return on_threads(run_batch, Ensemble.pooled, model, numbers, threads, on_progress)


def on_threads(
    run_batch: Callable[[range, np.ndarray], Batch],
    pooled: Callable[[Iterable[Batch]], Batch],
    model: Model,
    numbers: range,
    threads: int,
    on_progress: Callable[[int], object] = lambda finished: None,
) -> Batch:
    """Pool short batches of these replicates, in order. Each is given a flag that says to stop."""
    largest = math.ceil(_CATASTROPHES_A_BATCH / expected_catastrophes(model))
    size = math.ceil(len(numbers) / (threads * math.ceil(len(numbers) / (threads * largest))))
    batches = [numbers[first : first + size] for first in range(0, len(numbers), size)]
    stop = np.zeros(1, bool)

    def finished(pool: ThreadPoolExecutor) -> Iterator[Batch]:
        for batch, done in zip(batches, pool.map(run_batch, batches, repeat(stop)), strict=True):
            on_progress(len(batch))
            yield done

    # Even one worker is a thread, which leaves this one free to hear Ctrl-C.
    pool = ThreadPoolExecutor(threads)
    try:
        return pooled(finished(pool))
    finally:
        stop[0] = True
        pool.shutdown(cancel_futures=True)


@cache
def prepare(engine: str) -> None:
    """Compile or load an engine, one process at a time."""
    tiny = Model(
        max_growth_speed_plus=1,
        shrink_speed_plus=1,
        catastrophe_rate_plus=1,
        rescue_rate_plus=1,
        gamma=0,
        characteristic_length=1,
        min_catastrophe_rate=0,
        half_saturation=1,
        microtubules=1,
        total_tubulin=1,
        tubulin_recycle_time=1,
        protocol=Protocol(engine=engine, duration=1, burn_in=0, tagging_time=0),
    )
    with compile_lock():
        _run_batch(tiny, [(0, tiny)], None, range(1), 0, False, np.zeros(1, bool))


def prepare_all() -> None:
    for engine in ENGINES:
        prepare(engine)


def _run_batch(
    model: Model,
    timeline: Timeline,
    start: SteadyStart | None,
    numbers: range,
    keep: int,
    follow_all: bool,
    stop: np.ndarray,
) -> Ensemble:
    protocol, plan = model.protocol, schedule(model.protocol)
    observation = Observation(
        float(protocol.burn_in),
        plan.first_steady_sample,
        float(plan.interval),
        float(protocol.window),
        model.number_varies,
    )
    streams, periods = Streams(model), periods_of(timeline)
    times, capacity = sample_times(protocol), int(expected_catastrophes(model)) + 16
    record = new_record(times, plan.tagging_sample, model.microtubules, capacity, stop)
    curves = np.empty((len(TAGGINGS), plan.samples - plan.tagging_sample))

    kept = len(range(numbers.start, min(keep, numbers.stop)))
    ensemble = Ensemble(
        histograms=np.zeros((len(QUANTITIES), BINS), np.int64),
        turnover=np.zeros((len(curves), 3, curves.shape[1]), np.int64),
        replicates=np.zeros(len(numbers), REPLICATE),
        microtubules=np.empty((0, plan.samples, model.microtubules), MICROTUBULE_SAMPLE),
        pools=np.empty((len(numbers) if follow_all else kept, plan.samples), POOLS),
        zeros=np.empty(0, ZERO),
    )
    ensemble.replicates["replicate"] = numbers
    kept_microtubules, kept_zeros = [ensemble.microtubules], [ensemble.zeros]

    for row, number in enumerate(numbers):
        record, phases, zeros = _run_one(model, periods, start, record, streams, number)
        if stop[0]:
            break
        count = record.cell["microtubules"][plan.tagging_sample]
        tagged = record.microtubules[plan.tagging_sample, :count]
        measure(
            record,
            phases,
            zeros,
            observation,
            np.sort(tagged["intact_from"]),
            np.sort(tagged["intact_to"]),
            ensemble.replicates[row:],
            curves,
            ensemble.histograms,
            ensemble.turnover,
        )
        if row < len(ensemble.pools):
            ensemble.pools[row] = _pools(record, number, curves[0])
        if row < kept:
            check_kept(record.cell["microtubules"].max(), plan.samples, keep)
            kept_microtubules.append(_microtubules(record)[None])
            kept_zeros.append(_zeros(record.zeros[:zeros], number))
    ensemble.microtubules, ensemble.zeros = joined(kept_microtubules), np.concatenate(kept_zeros)
    return ensemble


def _run_one(
    model: Model,
    periods: list[Period],
    start: SteadyStart | None,
    record: Record,
    streams: Streams,
    number: int,
) -> Outcome:
    def run(record: Record) -> Outcome:
        rng, engine = streams.start(number), _ENGINES[model.protocol.engine]
        if start:
            return engine(periods, start.microtubules, start.draw(rng), record, rng)
        return engine(periods, model.microtubules, None, record, rng)

    record, phases, zeros = outcome = run(record)
    check_logged(max(phases, zeros))
    if max(phases, zeros) < len(record.phases):
        return outcome
    # A log overflowed. The same stream gives the same history again.
    capacity = 2 * max(phases, zeros)
    record = record._replace(phases=np.empty((capacity, 2)), zeros=np.empty((capacity, 3)))
    return run(record)


def _filled(record: Record) -> np.ndarray:
    """Which places of each sample hold a microtubule, up to the last that any uses."""
    counts = record.cell["microtubules"]
    return np.arange(max(counts.max(), 1)) < counts[:, None]


def _microtubules(record: Record) -> np.ndarray:
    filled = _filled(record)
    microtubules = (
        as_bytes(record.microtubules)[:, : filled.shape[1]].copy().view(MICROTUBULE_SAMPLE)
    )
    microtubules[~filled] = VACANT
    return microtubules


def _pools(record: Record, number: int, curve: np.ndarray) -> np.ndarray:
    pools, filled = np.empty(len(record.times), POOLS), _filled(record)
    pools["replicate"], pools["time"] = number, record.times
    pools["microtubules"] = record.cell["microtubules"]
    pools["growing_plus_ends"] = record.cell["growing"]
    lengths = record.microtubules["length"][:, : filled.shape[1]]
    pools["polymer"] = np.where(filled, lengths, 0).sum(axis=1)
    pools["free"], pools["unavailable"] = record.cell["free"], record.cell["unavailable"]
    pools["fluorescence"] = np.concatenate((np.full(record.tagging_sample, np.nan), curve))
    return pools


def _zeros(log: np.ndarray, number: int) -> np.ndarray:
    zeros = np.empty(len(log), ZERO)
    zeros["replicate"] = number
    zeros["time"], zeros["microtubule"], zeros["position"] = log.T
    return zeros
