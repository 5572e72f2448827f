# The target `titration_proof`: the fit across tubulin levels, tried where the truth is known.

from mtflow.proof.titration_design import titration_cases

TITRATIONS_A_JOB = 20
TITRATIONS = CachedJobs(RESULTS / "shards/titrations-{name}.json", "try_titrations_wrapper.py")
TITRATION_FILES = [
    TITRATIONS.add(
        f"{case.name}-{first // TITRATIONS_A_JOB + 1:04}",
        costs.Cost(30 + 4 * TITRATIONS_A_JOB * len(case.analyses), 500),
        case=case,
        data_sets=range(SETTINGS.proof.data_sets)[first : first + TITRATIONS_A_JOB],
    )
    for case in titration_cases(SETTINGS)
    for first in range(0, SETTINGS.proof.data_sets, TITRATIONS_A_JOB)
]


rule try_titrations:
    """Simulate and fit some of the titrations."""
    input:
        CALIBRATIONS.check_targets,  # no files: it refuses impossible targets before any job
    output:
        RESULTS / "shards/titrations-{name}.json",
    log:
        LOGS / "titrations-{name}.log",
    resources:
        mem_mb=TITRATIONS.mem_mb,
        runtime=TITRATIONS.runtime,
    params:
        case=TITRATIONS.param("case"),
        data_sets=TITRATIONS.param("data_sets"),
    wrapper:
        f"{WRAPPERS}/try_titrations_wrapper.py"


rule titration_proof_tables:
    """Each fit, and how often they were right."""
    input:
        trials=TITRATION_FILES,
    output:
        new_tables("titration_proof_fits", "titration_proof_checks"),
    log:
        LOGS / "titration_proof_tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/tables/titration_proof.py"


rule titration_proof_page:
    """The same, as a page."""
    input:
        checks=table("titration_proof_checks"),
    output:
        page("titration_proof"),
    log:
        LOGS / "titration_proof_page.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/pages/titration_proof.py"
