"""Time the engines and the exact theory on one core: ./run python benchmarks/engines.py"""

import os
import statistics
import time
from functools import partial
from itertools import product

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import baseline
import mtlength
from mtlength.config.neurite import neurite_of
from mtlength.model.runs import Run
from mtlength_neurite import rows
from mtlength_neurite.layout import Neurite
from mtlength_neurite.running import run_neurites
from mtlength_neurite.survey import NeuriteSurvey

ROUNDS = 9
TABLES = ("replicates", "turnover", "distributions", "positions", "pools", "zero_length")
SIZES = (20, 200, 2000)
NUCLEATING = {"at_zero_length": "remove", "nucleation_rate": 0.5}
# Each end is paused for about a third of the time, and catastrophes are as frequent as without.
PAUSING = {
    f"{name}_{side}": rate * scale
    for side, scale in (("plus", 1), ("minus", 0.5))
    for name, rate in (("growth_to_pause", 1), ("pause_to_growth", 0.5), ("pause_to_shrink", 0.5))
}
NEURITES = {"neurite": {}, "templated": {"templated": True, "base": "catastrophe"}}
STEADY_STATES = {
    "plain": {},
    "pauses": PAUSING,
    "severing": NUCLEATING | {"severing_rate": 0.001},
    "3 steps": {"catastrophe_steps": 3},
    "10 steps": {"catastrophe_steps": 10},
}


def paper_model(microtubules=20, engine="fixed_step"):
    cell = {"microtubules": microtubules, "total_tubulin": 50 * microtubules}
    config = mtlength.load_config({"cell": cell, "simulation": {"engine": engine}})
    return mtlength.calibrate(config, gamma=0.005)


def extended_model(microtubules):
    """Nucleation, severing and an edge, at rates that keep about this many microtubules."""
    return paper_model(microtubules, "event").replace(
        at_zero_length="remove",
        nucleation_rate=microtubules / 25,
        severing_rate=0.001,
        max_length=70,
    )


def seconds_a_baseline_replicate(replicates=10):
    model = paper_model()
    baseline.replicate(model)
    start = time.perf_counter()
    for _ in range(replicates):
        baseline.replicate(model)
    return (time.perf_counter() - start) / replicates


def seconds_a_replicate(model):
    replicates = 10_000 // model.microtubules
    start = time.perf_counter()
    result = mtlength.simulate(model, replicates=replicates, progress=False)
    for table in TABLES:
        getattr(result, table)
    return (time.perf_counter() - start) / replicates


def seconds_a_neurite(model, section):
    """In 100 µm, with the rows of all its tables. A fifth of the neurites are filmed."""
    neurite = Neurite.of(neurite_of(mtlength.load_config({"neurite": {"length": 100} | section})))
    replicates, survey = (
        10_000 // model.microtubules,
        NeuriteSurvey(model, model.microtubules, None, {}),
    )
    start = time.perf_counter()
    seen = run_neurites(
        model, survey.number, neurite, Run(range(replicates), keep=replicates // 5), 1
    )
    rows.course(survey, neurite, seen)
    list(rows.of_the_unchanged(survey, neurite, seen))
    return (time.perf_counter() - start) / replicates


def seconds_a_steady_state(model):
    levels = (700, 1000, 2000, 4000) if model.catastrophe_steps < 10 else (1000,)
    start = time.perf_counter()
    for tubulin in levels:
        mtlength.stationary_state(model, total_tubulin=tubulin)
    return (time.perf_counter() - start) / len(levels)


def mean_number(model):
    """Over the whole run, as that is what is timed."""
    result = mtlength.simulate(model, replicates=10_000 // model.microtubules, burn_in=0)
    return result.replicates["mean_microtubules"].mean()


def medians(timers):
    """Interleaved, so that a change in the machine's speed falls on all alike. Round 0 warms up."""
    rounds = [{case: timer() for case, timer in timers.items()} for _ in range(ROUNDS + 1)][1:]
    return {case: statistics.median(each[case] for each in rounds) for case in timers}


def time_engines():
    makers = {
        "fixed_step": paper_model,
        "event": partial(paper_model, engine="event"),
        "extended": extended_model,
        "pauses": lambda size: paper_model(size, "event").replace(**PAUSING),
    }
    models = {(name, size): make(size) for name, make in makers.items() for size in SIZES}
    timers = {case: partial(seconds_a_replicate, model) for case, model in models.items()}
    numbers = {(name, size): mean_number(model) for (name, size), model in models.items()}
    for (name, section), size in product(NEURITES.items(), SIZES):
        timers[name, size] = partial(seconds_a_neurite, models["event", size], section)
        numbers[name, size] = size
    seconds = medians({"baseline": seconds_a_baseline_replicate} | timers)

    print(f"{'baseline':<11} N = 20    {1e3 * seconds['baseline']:8.2f} ms")
    for name, size in timers:
        taken, number = seconds[name, size], numbers[name, size]
        if size == 20:
            ratio = f"{seconds['baseline'] / taken:.1f} × as fast as the baseline"
        else:
            smallest = seconds[name, 20] / numbers[name, 20]
            ratio = f"{taken / number / smallest:.2f} × the cost a microtubule"
        print(f"{name:<11} N = {number:<6.0f}{1e3 * taken:8.2f} ms   {ratio}")


def time_steady_states():
    seconds = medians(
        {
            name: partial(seconds_a_steady_state, paper_model().replace(**changes))
            for name, changes in STEADY_STATES.items()
        }
    )
    for name, taken in seconds.items():
        print(f"steady state, {name:<8}{1e3 * taken:8.1f} ms   {taken / seconds['plain']:.1f} ×")


if __name__ == "__main__":
    time_engines()
    time_steady_states()
