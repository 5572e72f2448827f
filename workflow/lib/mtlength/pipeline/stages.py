"""Which steps a config needs: config → calibration → shards → tables → figures and pages."""

from dataclasses import replace

from mtlength.config import experiments
from mtlength.config.schema import Config
from mtlength.data.grids import MAX_FILE_BYTES
from mtlength.errors import InputError
from mtlength.pipeline.files import File
from mtlength.pipeline.fingerprint import file_hash
from mtlength.pipeline.plan import Plan
from mtlength.pipeline.sharding import cost_of
from mtlength.pipeline.steps import Cost
from mtlength.runs import Run
from mtlength.streams import derived_seed
from mtlength.text import spell
from mtlength.validation import design

_DATA_SETS_A_JOB = 25


def plan_study(config: Config) -> Plan:
    plan = Plan(config)
    models = {gamma: plan.calibration(gamma) for gamma in config.grid.gamma}
    _theory(plan, models)
    _simulations(plan, models)
    _paper_figures(plan)
    _perturbations(plan, models)
    plan.target = "validation"
    _validation(plan)
    plan.target = "proof"
    _proof(plan)
    if config.data.files():
        plan.target = "fit"
        _fit(plan)
        plan.targets["all"] += plan.targets["fit"]
    return plan


def _summarising(plan: Plan, runs: list[Run]) -> Cost:
    """The cost of reading these runs' shards into tables."""
    replicates = sum(len(run.replicates) + 100 * run.keep for run in runs)
    distinct = {(len(run.replicates), run.keep) for run in runs}
    largest = cost_of([Run(range(count), keep=keep) for count, keep in distinct], plan.rough_model)
    return Cost(5 + len(runs) / 10 + replicates / 1e4, 200 + largest.megabytes)


def _theory(plan: Plan, models: dict[float, File]) -> None:
    config, files = plan.config, list(models.values())
    plan.tables(
        "calibration_table",
        "tables.theory:calibration",
        "calibration",
        {"models": files, "targets": config.targets, "method": config.calibration.method},
    )
    plan.tables(
        "theory_tables",
        "tables.theory:steady_state",
        "steady_state balance theory_distributions",
        {
            "models": files,
            "grid": config.grid.total_tubulin,
            "highlighted": config.chosen("total_tubulin", ("lowest", "baseline", "highest")),
        },
        cost=Cost(5 + len(files) * len(config.grid.total_tubulin) / 20),
    )


def _simulations(plan: Plan, models: dict[float, File]) -> None:
    config = plan.config
    runs = {gamma: experiments.titration_runs(config, gamma) for gamma in models}
    shards = {
        gamma: plan.shards(f"grid-gamma_{spell(gamma)}", model, runs[gamma])
        for gamma, model in models.items()
    }
    cost = _summarising(plan, [run for group in runs.values() for run in group])
    plan.tables(
        "grid_tables",
        "tables.simulated:grid",
        "replicates summary baseline turnover distributions time_course positions pools "
        "zero_length",
        {
            "shards": [file for files in shards.values() for file in files],
            "grid": config.grid.total_tubulin,
            "baseline": config.cell.total_tubulin,
            "kept": experiments.kept_points(config),
        },
        cost=cost,
    )

    (middle,) = config.chosen("gamma", ("baseline",))
    unregulated = [experiments.unregulated_run(config)]
    plan.tables(
        "example_tables",
        "tables.simulated:examples",
        "example_positions example_zero_length",
        {
            "unregulated": plan.shards("unregulated", plan.rough_model, unregulated),
            "regulated": shards[middle],
            "baseline": config.cell.total_tubulin,
        },
        cost=Cost(megabytes=cost.megabytes),
    )

    lowest, steps = config.grid.gamma[0], experiments.convergence_runs(config)
    plan.tables(
        "convergence_tables",
        "tables.simulated:convergence",
        "convergence convergence_runs",
        {"shards": plan.shards(f"convergence-gamma_{spell(lowest)}", models[lowest], steps)},
        cost=_summarising(plan, steps),
    )


def _paper_figures(plan: Plan) -> None:
    examples = "positions=example_positions zeros=example_zero_length calibration"
    plan.figure("schematics", "fig01_model", "schematics:model")
    plan.figure("schematics", "fig02_roadmap", "schematics:roadmap")
    plan.figure(
        "examples", "fig03a_unregulated", "trajectories:sample", examples, example="unregulated"
    )
    plan.figure(
        "examples", "fig03b_regulated", "trajectories:sample", examples, example="regulated"
    )
    plan.figure(
        "examples",
        "fig04_photoconversion",
        "photoconversion:snapshots",
        "positions=example_positions",
    )
    plan.figure(
        "steady_state", "fig05_steady_state", "theory:balance", "curves=balance steady_state"
    )
    for gamma in plan.config.grid.gamma:
        plan.figure(
            "dashboards",
            f"fig06_dashboard_gamma_{spell(gamma)}",
            "dashboard:dashboard",
            "calibration baseline distributions time_course",
            gamma=gamma,
        )
    plan.figure(
        "titration",
        "fig07_distributions",
        "titration:extremes",
        "calibration summary distributions",
    )
    plan.figure(
        "titration", "fig08_titration", "titration:titration", "calibration summary turnover"
    )
    plan.figure(
        "time_step", "fig09_time_step", "convergence:time_step", "convergence runs=convergence_runs"
    )
    plan.figure("schematics", "fig10_within_step", "schematics:within_step")
    plan.figure(
        "titration",
        "fig11_theory",
        "theory:comparison",
        "summary steady_state distributions theory_distributions baseline",
    )
    plan.page("dashboards", "summary", "calibration baseline grid=summary steady_state")


def _perturbations(plan: Plan, models: dict[float, File]) -> None:
    if runs := experiments.perturbation_runs(plan.config):
        shards = [
            (gamma, plan.shards(f"perturbations-gamma_{spell(gamma)}", model, runs))
            for gamma, model in models.items()
        ]
        plan.tables(
            "perturbation_table",
            "tables.simulated:perturbations",
            "perturbations",
            {"shards": shards, "table": "perturbations"},
            cost=_summarising(plan, runs * len(models)),
        )
        plan.figure("perturbations", "fig12_perturbations", "perturbations:sweeps", "perturbations")


def _validation(plan: Plan) -> None:
    config, replicates = plan.config, plan.config.validation.replicates
    fresh = replace(plan.protocol, seed=derived_seed(config.seed, "validation"))
    one_check = cost_of([Run(range(replicates), {"engine": "fixed_step"})], plan.rough_model)
    plan.tables(
        "calibration_check_table",
        "tables.calibration_check:check",
        "calibration_check",
        {
            "targets": config.targets,
            "gammas": config.grid.gamma,
            "protocol": plan.protocol,
            "fresh_seed": fresh.seed,
            "replicates": replicates,
        },
        cost=replace(one_check, seconds=len(config.grid.gamma) * (20 + 3 * one_check.seconds)),
    )
    plan.figure(
        "calibrations", "fig13_calibration", "validation:calibrations", "check=calibration_check"
    )

    skipped = design.why_not_the_papers(config)
    models = {} if skipped else {gamma: plan.calibration(gamma) for gamma in design.GAMMAS}
    ledger = {
        "models": list(models.values()),
        "shards": [
            file
            for gamma, model in models.items()
            for file in plan.shards(
                f"claims-gamma_{spell(gamma)}", model, design.claim_runs(gamma, replicates), fresh
            )
        ],
        "skipped": skipped,
    }
    plan.tables("claims_table", "tables.claims:ledger", "claims", ledger, cost=Cost(60, 500))
    tables = "claims check=calibration_check"
    if not skipped:
        runs = design.sensitivity_runs(replicates)
        shards = [
            (gamma, plan.shards(f"sensitivity-gamma_{spell(gamma)}", model, runs, fresh))
            for gamma, model in models.items()
        ]
        plan.tables(
            "sensitivity_table",
            "tables.simulated:perturbations",
            "sensitivity",
            {"shards": shards, "table": "sensitivity"},
            cost=_summarising(plan, runs * len(models)),
        )
        plan.figure("claims", "fig14_sensitivity", "validation:assumptions", "sensitivity")
        tables += " sensitivity"
    plan.page("claims", "validation", tables, skipped=skipped)


def _proof(plan: Plan) -> None:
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


def _fit(plan: Plan) -> None:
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
