# Step 2: replicates, many to a shard.
# `of` divides runs among shards and gives their files, each named by a hash of all that decides it.

SHARDS = Shards(RESULTS / "shards/{name}.npz", SETTINGS)

GRID_RUNS = {gamma: paper_runs.titration_runs(SETTINGS, gamma) for gamma in CALIBRATED}
GRID_SHARDS = {
    gamma: SHARDS.of(f"grid-gamma_{spell(gamma)}", calibration, GRID_RUNS[gamma])
    for gamma, calibration in CALIBRATED.items()
}


rule simulate:
    """One shard of replicates."""
    input:
        calibration=SHARDS.calibration,
    output:
        RESULTS / "shards/{name}.npz",
    log:
        LOGS / "{name}.log",
    priority: 2
    threads: SHARDS.threads
    resources:
        mem_mb=SHARDS.mem_mb,
        runtime=SHARDS.runtime,
    params:
        model=SHARDS.param("model"),  # only for figure 3a, which has no calibration
        protocol=SHARDS.param("protocol"),  # the engine, times and seed
        runs=SHARDS.param("runs"),  # which replicates, at which tubulin
    wrapper:
        f"{WRAPPERS}/simulate_wrapper.py"
