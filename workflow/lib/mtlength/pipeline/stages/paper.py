"""The default target: the paper's tables and figures, and any perturbations."""

from mtlength.config import experiments
from mtlength.parameters import Protocol
from mtlength.pipeline.files import File
from mtlength.pipeline.plan import Plan
from mtlength.pipeline.sharding import cost_of
from mtlength.pipeline.steps import Cost
from mtlength.runs import Run
from mtlength.text import spell


def add_paper(plan: Plan) -> None:
    models = {gamma: plan.calibration(gamma) for gamma in plan.config.grid.gamma}
    _theory(plan, models)
    _simulations(plan, models)
    _paper_figures(plan)
    if runs := experiments.perturbation_runs(plan.config):
        sweeps(plan, "perturbations", models, runs, plan.protocol)
        plan.figure("perturbations", "fig12_perturbations", "perturbations:sweeps", "perturbations")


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


def sweeps(
    plan: Plan, table: str, models: dict[float, File], runs: list[Run], protocol: Protocol
) -> None:
    """The same runs of each γ's model, summarised in one table."""
    shards = [
        (gamma, plan.shards(f"{table}-gamma_{spell(gamma)}", model, runs, protocol))
        for gamma, model in models.items()
    ]
    plan.tables(
        f"{table}_table",
        "tables.simulated:perturbations",
        table,
        {"shards": shards, "table": table},
        cost=_summarising(plan, runs * len(models)),
    )
