"""Which steps a config needs: config → calibration → shards → tables → figures and pages."""

from mtlength.config.schema import Config
from mtlength.pipeline.plan import Plan
from mtlength.pipeline.stages.fit import add_fit, add_proof
from mtlength.pipeline.stages.paper import add_paper
from mtlength.pipeline.stages.validation import add_validation


def plan_study(config: Config) -> Plan:
    plan = Plan(config)
    add_paper(plan)
    plan.target = "validation"
    add_validation(plan)
    plan.target = "proof"
    add_proof(plan)
    if config.data.files():
        plan.target = "fit"
        add_fit(plan)
        plan.targets["all"] += plan.targets["fit"]
    return plan
