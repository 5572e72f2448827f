# Step 1: the parameters for each γ, found once at the cell's own tubulin.
# `of` gives the file that holds them, whose {name} ends in a hash of all that decides it.

CALIBRATIONS = Calibrations(RESULTS / "calibrations", SETTINGS)
CALIBRATED = {
    gamma: CALIBRATIONS.of(gamma, SETTINGS.calibration.method) for gamma in SETTINGS.grid.gamma
}


rule calibrate_paper:
    """The ODE's steady state is put on the targets, by Lambert's W."""
    input:
        CALIBRATIONS.check_targets,  # no files: it refuses impossible targets before any job
    output:
        RESULTS / "calibrations/paper-{name}.json",
    log:
        LOGS / "paper-{name}.log",
    priority: 3
    localrule: True
    params:
        targets=CALIBRATIONS.paper.param("targets"),
        gamma=CALIBRATIONS.paper.param("gamma"),
    wrapper:
        f"{WRAPPERS}/calibrate_paper_wrapper.py"


rule calibrate_matched:
    """The stochastic model itself is put on the targets."""
    input:
        CALIBRATIONS.check_targets,  # no files: it refuses impossible targets before any job
    output:
        RESULTS / "calibrations/matched-{name}.json",
    log:
        LOGS / "matched-{name}.log",
    priority: 3
    resources:
        mem_mb=CALIBRATIONS.matched.mem_mb,
        runtime=CALIBRATIONS.matched.runtime,
    params:
        targets=CALIBRATIONS.matched.param("targets"),
        gamma=CALIBRATIONS.matched.param("gamma"),
        protocol=CALIBRATIONS.matched.param("protocol"),  # for the seed
    wrapper:
        f"{WRAPPERS}/calibrate_matched_wrapper.py"
