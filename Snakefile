# Microtubule length regulation: calibrate, simulate, tabulate and draw.
# Targets: `all` (the default), `validation`, `fit`, `proof`, or the path of any table or figure.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/setup.smk"
include: "workflow/rules/calibration.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"


rule all:
    """Every table and figure of the paper, and the config's perturbations and fit if it has any."""
    default_target: True
    input:
        lambda _: launch.outputs_of(plan, "all"),


rule validation:
    """Both calibrations checked on fresh seeds, the claims ledger and its sensitivity."""
    input:
        lambda _: launch.outputs_of(plan, "validation"),


rule fit:
    """Estimates, a verdict on the mechanism and predictions, from the config's data."""
    input:
        lambda _: launch.outputs_of(plan, "fit"),


rule proof:
    """The fit's coverage and power, on synthetic data."""
    input:
        lambda _: launch.outputs_of(plan, "proof"),
