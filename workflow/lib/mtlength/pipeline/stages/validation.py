"""The target `validation`."""

from dataclasses import replace

from mtlength.pipeline.plan import Plan
from mtlength.pipeline.sharding import cost_of
from mtlength.pipeline.stages.paper import sweeps
from mtlength.pipeline.steps import Cost
from mtlength.runs import Run
from mtlength.streams import derived_seed
from mtlength.text import spell
from mtlength.validation import design


def add_validation(plan: Plan) -> None:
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
        sweeps(plan, "sensitivity", models, design.sensitivity_runs(replicates), fresh)
        plan.figure("claims", "fig14_sensitivity", "validation:assumptions", "sensitivity")
        tables += " sensitivity"
    plan.page("claims", "validation", tables, skipped=skipped)
