# Microtubule length regulation: calibrate, simulate, tabulate and draw.
# The targets are the rules below, with `all` the default, and the path of any table or figure.

from snakemake.utils import min_version

min_version("9.14.5")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/calibration.smk"
include: "workflow/rules/uncertainty.smk"


UNCERTAINTY_RESULTS = OUTPUTS.newly_declared()


if SETTINGS.neurite:

    include: "workflow/rules/neurite.smk"


NEURITE_RESULTS = OUTPUTS.newly_declared()


include: "workflow/rules/simulation.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/figure_names.smk"


PAPER_RESULTS = OUTPUTS.newly_declared()


include: "workflow/rules/validation.smk"


VALIDATION_RESULTS = OUTPUTS.newly_declared()


include: "workflow/rules/proof.smk"


PROOF_RESULTS = OUTPUTS.newly_declared()


include: "workflow/rules/titration_plan.smk"


PLAN_RESULTS = OUTPUTS.newly_declared()


include: "workflow/rules/titration_proof.smk"


TITRATION_PROOF_RESULTS = OUTPUTS.newly_declared()

if SETTINGS.data.tables():

    include: "workflow/rules/fit.smk"


FIT_RESULTS = OUTPUTS.newly_declared()

FIGURE_STYLE.hand_to_rules(workflow)

# Adds to each rule above a hash of its code, a fingerprint for its results to hold, and an input
# that reruns it if they hold another, even when .snakemake is lost.
CACHED = [CALIBRATIONS.paper, CALIBRATIONS.matched, SHARDS, TRIALS, TITRATIONS]
CACHED += [NEURITES.surveys, NEURITES.shards] if SETTINGS.neurite else []
STUDY = tracking.track(workflow, SETTINGS, config, *CACHED)
STUDY.notes = FIGURE_STYLE.notes


rule all:
    """Every table and figure of the paper, and any treatments, other changes, neurite and fit."""
    default_target: True
    input:
        PAPER_RESULTS,
        UNCERTAINTY_RESULTS if PREDICTS else [],
        NEURITE_RESULTS,
        FIT_RESULTS,


rule uncertainty:
    """Treatments, intervals from typed errors, and the influence of each assumed value."""
    input:
        UNCERTAINTY_RESULTS,


rule neurite:
    """The tables, films and figures of the config's neurite."""
    input:
        NEURITE_RESULTS or refuse_missing_neurite,


rule validation:
    """Both calibrations checked on fresh seeds, the claims ledger and its sensitivity."""
    input:
        VALIDATION_RESULTS,


rule fit:
    """Estimates, a verdict on the mechanism and predictions, from the config's data."""
    input:
        FIT_RESULTS or refuse_fit_without_data,


rule proof:
    """How often the fit is right, on synthetic data."""
    input:
        PROOF_RESULTS,


rule titration_plan:
    """How many cells, at which levels of tubulin, would tell each γ from 0."""
    input:
        PLAN_RESULTS,


rule titration_proof:
    """How often the fit across tubulin levels is right, on synthetic data."""
    input:
        TITRATION_PROOF_RESULTS,


if ORPHANS := STUDY.orphans():

    rule no_longer_made:
        """Keeps any rule from using a result that is left from another config."""
        input:
            STUDY.refuse_orphans,
        output:
            ORPHANS,
