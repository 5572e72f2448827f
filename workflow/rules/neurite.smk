# The config's `neurite`: each γ's calibrated cell between two walls, at its own tubulin.

from mtflow.jobs.neurite_jobs import NeuriteJobs
from mtlength.config.experiments import all_steps_of
from mtlength_neurite.catalogue import NEURITE_TABLES

NEURITES = NeuriteJobs(RESULTS, SETTINGS)
SURVEYS = {gamma: NEURITES.survey_of(gamma, file) for gamma, file in CALIBRATED.items()}
NEURITE_COST = costs.of_neurite_tables(SETTINGS)


rule survey_neurite:
    """The number of microtubules that gives the count of comets, and whether a run settles."""
    input:
        calibration=NEURITES.surveys.calibration,
    output:
        RESULTS / "calibrations/neurite-{name}.json",
    log:
        LOGS / "neurite-{name}.log",
    priority: 3
    threads: NEURITES.surveys.threads
    resources:
        mem_mb=NEURITES.surveys.mem_mb,
        runtime=NEURITES.surveys.runtime,
    params:
        protocol=NEURITES.surveys.param("protocol"),
        neurite=NEURITES.surveys.param("neurite"),
        growth_factor=NEURITES.surveys.param("growth_factor"),
    wrapper:
        f"{WRAPPERS}/survey_neurite_wrapper.py"


rule simulate_neurite:
    """One shard of neurites."""
    input:
        survey=NEURITES.shards.calibration,
    output:
        RESULTS / "neurites/{name}.npz",
    log:
        LOGS / "{name}.log",
    priority: 3
    threads: NEURITES.shards.threads
    resources:
        mem_mb=NEURITES.shards.mem_mb,
        runtime=NEURITES.shards.runtime,
    params:
        neurite=NEURITES.shards.param("neurite"),
        runs=NEURITES.shards.param("runs"),
    wrapper:
        f"{WRAPPERS}/simulate_neurite_wrapper.py"


rule neurite_tables:
    """The neurite as a whole, along its length and through time, and its films."""
    input:
        calibration=table("calibration"),
        surveys=list(SURVEYS.values()),
        shards=[shard for each in SURVEYS.items() for shard in NEURITES.shards_of(*each)],
    output:
        new_tables(*NEURITE_TABLES),
    log:
        LOGS / "neurite_tables.log",
    priority: 3
    localrule: NEURITE_COST.is_trivial
    conda:
        ENVIRONMENT
    resources:
        **NEURITE_COST.resources,
    params:
        names=list(all_steps_of(SETTINGS)),
        neurite=NEURITES.neurite,
    script:
        "../scripts/tables/neurite.py"


rule neurite_tracks:
    """The films' comets, in a file that `data.tracks` reads."""
    input:
        comets=table("neurite_comets"),
    output:
        OUTPUTS.csv("neurite_tracks"),
    log:
        LOGS / "neurite_tracks.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/tables/neurite_tracks.py"


NEURITE_FIGURES = ["fig27_neurite_film", "fig28_neurite_profiles", "fig29_neurite_course"]


rule neurite_figures:
    """Figures 27 to 29: one film, and the neurite along its length and through time."""
    input:
        **{name: table(name) for name in NEURITE_TABLES if name != "neurite_findings"},
    output:
        [figure(name) for name in NEURITE_FIGURES],
    log:
        LOGS / "neurite_figures.log",
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    params:
        layout=NEURITES.neurite,
        steps=all_steps_of(SETTINGS),
    script:
        "../scripts/figures/neurite.py"
