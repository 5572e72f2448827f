"""The targets `fit` and `proof`."""

from dataclasses import replace

from mtlength.config import experiments
from mtlength.config.schema import Config
from mtlength.data.grids import MAX_FILE_BYTES
from mtlength.errors import InputError
from mtlength.pipeline.fingerprint import file_hash
from mtlength.pipeline.plan import Plan
from mtlength.pipeline.sharding import cost_of
from mtlength.pipeline.steps import Cost
from mtlength.runs import Run
from mtlength.text import spell

_DATA_SETS_A_JOB = 25


def data_hashes(config: Config) -> dict[str, str]:
    hashes = {}
    for file in config.data.files():
        try:
            hashes[file] = file_hash(file, MAX_FILE_BYTES)
        except OSError as error:
            raise InputError(
                f"data names {file}, which cannot be read: {error.strerror}. Give its path from "
                "the folder of the config that names it, or from the working folder."
            ) from None
    return hashes


def add_fit(plan: Plan) -> None:
    config = plan.config
    contents = data_hashes(config)
    plan.tables(
        "fit_tables",
        "tables.fit:tables",
        "fit estimates data_usage verdict fit_profile fit_lengths fit_densities fit_draws",
        {
            "typed": config.targets,
            "data": config.data,
            "assumed_gammas": config.grid.gamma,
            "draws": config.fit.draws,
            "seed": config.seed,
        },
        cost=Cost(30, 1000),
        also_depends_on=contents,
    )
    sweeps = experiments.perturbation_runs(config)
    one_scenario = cost_of(experiments.titration_runs(config, 0) + sweeps, plan.rough_model)
    seconds = 30 + one_scenario.seconds + config.fit.draws * len(config.grid.total_tubulin) / 200
    plan.tables(
        "prediction_tables",
        "tables.predictions:tables",
        "predictions fit_calibration fit_photoconversion fit_perturbations prediction_notes",
        {
            "draws": plan.table("fit_draws"),
            "typed": config.targets,
            "photoconversion": config.data.photoconversion,
            "protocol": config.protocol,
            "grid": config.grid.total_tubulin,
            "sweeps": sweeps,
        },
        cost=replace(one_scenario, seconds=seconds * len(config.grid.gamma)),
    )
    plan.figure(
        "fit",
        "fig15_fit",
        "fit:fit",
        "parameters=fit profile=fit_profile lengths=fit_lengths densities=fit_densities "
        "photoconversion=fit_photoconversion",
    )
    plan.figure("fit", "fig16_predictions", "fit:titration", "predictions parameters=fit")
    if sweeps:
        plan.figure(
            "fit",
            "fig17_fitted_perturbations",
            "perturbations:sweeps",
            "perturbations=fit_perturbations",
        )
    plan.page(
        "fit",
        "verdict",
        "findings=verdict notes=prediction_notes parameters=fit estimates usage=data_usage",
    )


def add_proof(plan: Plan) -> None:
    config, proof = plan.config, plan.config.proof
    sizes = sorted({*proof.power_lengths, proof.lengths})
    simulating = cost_of([Run(range(sizes[-1]), {"engine": "event"})], plan.rough_model).seconds
    trials = [
        plan.add(
            "trials",
            f"proof-gamma_{spell(gamma)}-{first // _DATA_SETS_A_JOB + 1:04}",
            "tables.proof:trials",
            {
                "model": plan.calibration(gamma, "matched"),
                "targets": config.targets,
                "data_sets": range(first, min(first + _DATA_SETS_A_JOB, proof.data_sets)),
                "full_size": proof.lengths,
                "sizes": sizes,
            },
            cost=Cost(_DATA_SETS_A_JOB * (simulating + len(sizes)), 200),
        ).file
        for gamma in config.grid.gamma
        for first in range(0, proof.data_sets, _DATA_SETS_A_JOB)
    ]
    plan.tables(
        "proof_tables", "tables.proof:tables", "proof_fits coverage power", {"parts": trials}
    )
    plan.figure("proof", "fig18_proof", "validation:proof", "coverage power")
    plan.page("proof", "proof", "coverage power")
