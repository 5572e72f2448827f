"""What a job will cost, and so what it asks for."""

import math
from dataclasses import dataclass, replace
from typing import Any

from mtflow.jobs.paper_runs import convergence_runs, titration_runs
from mtflow.proof.shape_design import ShapeCase
from mtflow.proof.survey import SurveyCase
from mtlength.config.experiments import perturbation_runs
from mtlength.config.schema import Config
from mtlength.model.changes import timeline_of
from mtlength.model.limits import MAX_MICROTUBULES, expected_catastrophes
from mtlength.model.parameters import Model
from mtlength.model.runs import Run
from mtlength.model.schedule import schedule
from mtlength.prediction.question import Question
from mtlength_neurite.layout import Neurite

# Nanoseconds and bytes, rounded up from benchmarks/engines.py.
_NS_A_MICROTUBULE_STEP, _NS_A_CATASTROPHE, _NS_A_SAMPLE, _NS_A_REPLICATE = 6, 150, 20, 50_000
_BYTES_A_SAMPLE, _BYTES_A_CATASTROPHE, _BYTES_A_REPLICATE = 37, 80, 500
_BYTES_A_POOL_SAMPLE, _BYTES_A_NEURITE_SAMPLE = 64, 88


_MOST_THREADS = 8  # past this, the interpreter's share of each replicate starts to hold them up


@dataclass(frozen=True)
class Cost:
    """Rough needs on one core."""

    seconds: float = 5
    megabytes: float = 0
    megabytes_a_thread: float = 0

    @property
    def is_trivial(self) -> bool:
        """Less work than a trip through a cluster's queue."""
        return self.seconds <= 15 and self.megabytes <= 300

    @property
    def threads(self) -> int:
        """As many as have two seconds of work each. Snakemake lowers it to the cores on offer."""
        return max(1, min(_MOST_THREADS, math.floor(self.seconds / 2)))

    def repeated(self, times: int) -> "Cost":
        return replace(self, seconds=times * self.seconds)

    def mem_mb(self, wildcards: Any, threads: int, attempt: int) -> int:
        return math.ceil((700 + self.megabytes + threads * self.megabytes_a_thread) * attempt)

    def runtime(self, wildcards: Any, threads: int, attempt: int) -> int:
        """Minutes, with room for a slower machine and a cold compiler cache."""
        return math.ceil(5 + 4 * self.seconds / 60 / threads) * 3 ** (attempt - 1)

    @property
    def resources(self) -> dict[str, Any]:
        return {"mem_mb": self.mem_mb, "runtime": self.runtime}


def _seconds_a_replicate(model: Model) -> float:
    protocol = model.protocol
    steps = protocol.duration * 60 / protocol.time_step_s if protocol.engine == "fixed_step" else 0
    each = steps * _NS_A_MICROTUBULE_STEP + schedule(protocol).samples * _NS_A_SAMPLE
    events = expected_catastrophes(model) * _NS_A_CATASTROPHE
    return (model.microtubules * each + events + _NS_A_REPLICATE) / 1e9


def _at_its_largest(model: Model) -> Model:
    """With a generous guess at the number of microtubules, where that is free."""
    if not model.number_varies:
        return model
    guess = min(model.total_tubulin / 10 + 10 * (model.nucleation_rate or 0), MAX_MICROTUBULES)
    return model.replace(microtubules=max(model.microtubules, round(guess)))


def _theory_effort(config: Config) -> float:
    """Of the exact theory, over that for the paper's model."""
    cell = config.cell
    return ((cell.catastrophe_steps + 1) / 2) ** 3.5 * (3 if cell.severing_rate else 1)


def of_simulating(runs: list[Run], model: Model) -> Cost:
    """`model` need not be calibrated. Runs are held one at a time, so memory is the largest's."""
    seconds = held = working = 0.0
    for run in runs:
        # Total tubulin does not affect the cost of a fixed N, and most runs change nothing else.
        is_plain = run.values.keys() <= {"total_tubulin"} and not run.factors
        changed = model if is_plain and not model.number_varies else run.applied_to(model)
        timeline = timeline_of(changed, run.intervention) if run.intervention else [(0, changed)]
        changed = max((_at_its_largest(each) for _, each in timeline), key=expected_catastrophes)
        followed = 0 if run.intervention is None else 3 * schedule(changed.protocol).samples
        record = schedule(changed.protocol).samples * changed.microtubules * _BYTES_A_SAMPLE
        seconds += len(run.replicates) * _seconds_a_replicate(changed)
        each = _BYTES_A_REPLICATE + followed * _BYTES_A_POOL_SAMPLE
        held = max(held, 3 * run.keep * record + len(run.replicates) * each)
        working = max(working, record + expected_catastrophes(changed) * _BYTES_A_CATASTROPHE)
    return Cost(seconds, held / 1e6, working / 1e6)


def of_the_study(config: Config) -> Cost:
    """The simulations behind the paper's figures."""
    runs = [run for gamma in config.grid.gamma for run in titration_runs(config, gamma)]
    cost = of_simulating([*runs, *convergence_runs(config)], config.uncalibrated_model)
    # Where shrinking takes most of a cycle there are fewer events, though each costs more. With the
    # calibration, this was within a factor of two of the studies that were timed.
    share_growing = config.targets.plus.growth_duration / config.targets.cycle
    return replace(cost, seconds=2 * math.sqrt(share_growing) * cost.seconds)


def of_summarising(runs: list[Run], config: Config) -> Cost:
    """Reading these runs' shards into tables."""
    replicates = sum(len(run.replicates) + 100 * run.keep for run in runs)
    distinct = {(len(run.replicates), run.keep, run.intervention is None) for run in runs}
    plain = [
        Run(range(count), keep=keep, intervention=None if is_plain else [])
        for count, keep, is_plain in distinct
    ]
    largest = of_simulating(plain, config.uncalibrated_model)
    drift_tests = len(runs) / 10 * min(_theory_effort(config), 10)
    return Cost(5 + drift_tests + replicates / 1e4, 200 + largest.megabytes)


def _neurite_bytes(config: Config) -> float:
    """What is kept of each."""
    return 2 * (schedule(config.protocol).samples * _BYTES_A_NEURITE_SAMPLE + 2500)


def of_neurites(config: Config, neurite: Neurite, runs: list[Run] | None) -> Cost:
    """Of simulating these runs, or with None of a survey."""
    model = _at_its_largest(config.uncalibrated_model.replace(engine="event"))
    if neurite.comets:  # as if a fifth of plus ends were comets, and the film showed its share
        film, growth = neurite.film, config.measured.plus.growth_duration
        number = 5 * neurite.comets * neurite.length / film.length / (1 + film.duration / growth)
        model = model.replace(microtubules=min(math.ceil(number), MAX_MICROTUBULES))
    surveyed = min(max(4000 // model.microtubules, 20), 200) * (3 if neurite.comets else 1)
    counts = [len(run.replicates) for run in runs] if runs else [surveyed]
    seconds = 2 * sum(counts) * _seconds_a_replicate(model)
    filmed = neurite.film.frames * model.microtubules * 2 * _BYTES_A_SAMPLE
    return Cost(seconds, 100 + max(counts) * _neurite_bytes(config) / 1e6, filmed / 1e6)


def of_neurite_tables(config: Config) -> Cost:
    megabytes = 2 * config.simulation.replicates * _neurite_bytes(config) / 1e6
    runs = len(config.grid.gamma) * (1 + len(config.interventions or ()))
    return Cost(5 + runs * megabytes / 200, 100 + megabytes)


def of_matching(config: Config) -> Cost:
    return Cost(
        59 + _theory_effort(config) + config.cell.microtubules / 20, config.cell.microtubules / 100
    )


def of_theory(config: Config) -> Cost:
    return Cost(
        5 + len(config.grid.gamma) * len(config.grid.total_tubulin) / 20 * _theory_effort(config)
    )


def of_the_question(question: Question, config: Config) -> Cost:
    each = (len(question.treatments) + 2) * (0.5 if question.has_errors else 0.1)
    levels = len(question.levels) / 100
    return Cost(3 + len(question.gammas) * (each + levels) * _theory_effort(config), 100)


def of_checking_calibrations(config: Config) -> Cost:
    run = Run(range(config.validation.replicates), {"engine": "fixed_step"})
    one = of_simulating([run], config.uncalibrated_model)
    return replace(
        one, seconds=len(config.grid.gamma) * (19 + _theory_effort(config) + 3 * one.seconds)
    )


def of_predicting(config: Config) -> Cost:
    levels = len(config.grid.total_tubulin)
    runs = [Run(range(config.simulation.replicates))] * levels + perturbation_runs(config)
    one = of_simulating(runs, config.uncalibrated_model)
    seconds = 30 + one.seconds + config.fit.draws * levels / 200
    return replace(one, seconds=seconds * len(config.grid.gamma))


def of_planning(config: Config) -> Cost:
    designs = len(config.grid.gamma) * len(config.plan.levels)
    return Cost(10 + 3 * designs * min(_theory_effort(config), 5))


def of_trying_fits(data_sets: int, sizes: list[int], config: Config) -> Cost:
    """That of the dearest case, which solves the model for each data set's own kinetics."""
    run = Run(range(max(sizes) // 5 + 30), {"engine": "event"})
    simulating = of_simulating([run], config.uncalibrated_model).seconds
    return Cost(30 + data_sets * (simulating + 1 + len(sizes) / 5), 500)


def of_surveying(cases: list[SurveyCase], size: int) -> Cost:
    """Making and fitting a data set of each: a film, or `size` lengths."""
    rows = sum(size if isinstance(case, ShapeCase) else case.tracks * case.frames for case in cases)
    return Cost(30 + 0.3 * len(cases) + 60e-6 * rows, 500)
