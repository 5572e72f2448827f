"""Simulate some of the proof's data sets, and fit each from files, as a lab would."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from mtflow.jobs.cache_files import read_model, save_json
from mtflow.proof import design, experiments, survey_experiments
from mtflow.proof.film_design import CATASTROPHE_RATE, STEPS, FilmCase
from mtflow.proof.survey import Survey
from mtflow.proof.through_files import fitted
from mtlength.model.streams import derived_seed
from mtlength_lab.lengths.judgement import Status

_EXPERIMENTS = {
    design.CELLS: experiments.cells,
    design.DIRECT: experiments.direct,
    design.TURNOVER: experiments.turnover,
    design.CONDITIONS: experiments.conditions,
}


def outcome(data_set: experiments.DataSet, known: dict[str, Any]) -> dict[str, Any]:
    """`intervals` holds the truth, the estimate and its limits, by quantity."""
    tables = fitted(data_set, known)
    if tables["comparison"].empty:
        rows = tables["fit"][["parameter", "estimate", "lower", "upper"]]
    else:
        rows = tables["comparison"][["quantity", "ratio", "lower", "upper"]]
    found = {name: values for name, *values in rows.to_numpy().tolist()}
    statuses = dict(tables["mechanisms"][["mechanism", "status"]].to_numpy().tolist())
    return {
        "data_set": data_set.number,
        "lengths": len(data_set.tables.get("lengths", ((),))[0]),
        "supported": [name for name, status in statuses.items() if status == Status.SUPPORTED],
        "withheld": set(statuses.values()) <= {Status.UNJUDGED},
        "p_value": found.get("p_value", [math.nan])[0],
        "intervals": {
            name: [truth, *found.get(name, [math.nan] * 3)]
            for name, truth in data_set.truths.items()
        },
    }


def film_outcome(data_set: experiments.DataSet, known: dict[str, Any]) -> dict[str, Any]:
    tables, numbers = fitted(data_set, known), ["estimate", "lower", "upper"]
    found = {
        name: values
        for table, label in (("fit", "parameter"), ("estimates", "quantity"))
        for name, *values in tables[table][[label, *numbers]].to_numpy().tolist()
    }
    missing = [math.nan] * 3
    duration, shortest, longest = found.get("growth_duration_plus", missing)
    found[CATASTROPHE_RATE] = [1 / x if x else math.inf for x in (duration, longest, shortest)]
    found[STEPS] = 3 * found.get(STEPS, missing)[:1]  # covered only if it is right
    return {
        "data_set": data_set.number,
        "intervals": {
            name: [truth, *found.get(name, missing)] for name, truth in data_set.truths.items()
        },
    }


def _surveyed(
    survey: Survey, known: dict[str, Any], data_sets: range, size: int
) -> Iterator[dict[str, Any]]:
    for case, numbers in survey.batches(data_sets):
        rng = np.random.default_rng(derived_seed(survey.seed, f"{case.words} from {numbers[0]}"))
        about: dict[str, Any] = {"case": case.words, "topic": case.topic, "pool": case.pool}
        if isinstance(case, FilmCase):
            about["growth_frames"], about["shrinkage_frames"] = case.phase_frames
            about["needs_a_number"] = case.needs_a_number
            for data_set in survey_experiments.films(case, numbers, rng):
                yield about | film_outcome(data_set, known)
        else:
            about["truth"] = experiments.true_mechanism(case)
            for data_set in survey_experiments.lengths_alone(case, numbers, size, rng):
                yield about | outcome(data_set, known)


def trials(
    calibration: list[str],
    case: design.Case | Survey,
    known: dict[str, Any],
    data_sets: range,
    sizes: list[int],
) -> list[dict[str, Any]]:
    if isinstance(case, Survey):
        return list(_surveyed(case, known, data_sets, *sizes))
    model = read_model(*calibration)
    assert (model.severing_rate, model.edge) == (case.targets.severing_rate, case.targets.edge)
    label = f"proof of {case.name} from {data_sets.start}"
    rng = np.random.default_rng(derived_seed(model.protocol.seed, label))
    if case.topic == design.MECHANISMS:
        made = experiments.mechanisms(case, model, data_sets, sizes, rng)
    else:
        made = _EXPERIMENTS[case.topic](case, model, data_sets, rng)
    truth = experiments.true_mechanism(case)
    about = {"case": case.words, "topic": case.topic, "truth": truth, "gamma": model.gamma}
    return [about | outcome(data_set, known) for data_set in made]


if __name__ == "__main__":
    save_json(trials)
