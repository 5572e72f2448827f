# Step 3: calibrations and shards become Parquet tables.

LOWEST_GAMMA = SETTINGS.grid.gamma[0]
(MIDDLE_GAMMA,) = SETTINGS.chosen("gamma", ("baseline",))
CONVERGENCE_RUNS = paper_runs.convergence_runs(SETTINGS)
PERTURBATION_RUNS = perturbation_runs(SETTINGS)
INTERVENTION_RUNS = intervention_runs(SETTINGS)

GRID_COST = costs.of_summarising([run for runs in GRID_RUNS.values() for run in runs], SETTINGS)
THEORY_COST = costs.of_theory(SETTINGS)
EXAMPLE_COST = costs.Cost(megabytes=GRID_COST.megabytes)
CONVERGENCE_COST = costs.of_summarising(CONVERGENCE_RUNS, SETTINGS)
PERTURBATION_COST = costs.of_summarising(PERTURBATION_RUNS * len(CALIBRATED), SETTINGS)
INTERVENTION_COST = costs.of_summarising(INTERVENTION_RUNS * len(CALIBRATED), SETTINGS)


rule inputs_table:
    """Each value that describes the cell or its runs, with its source."""
    output:
        new_tables("inputs"),
    log:
        LOGS / "inputs_table.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        values=list(input_rows(SETTINGS)),
    script:
        "../scripts/tables/inputs.py"


rule calibration_table:
    """Each γ's parameters."""
    input:
        calibrations=list(CALIBRATED.values()),
    output:
        new_tables("calibration"),
    log:
        LOGS / "calibration_table.log",
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        targets=list(map(SETTINGS.targets_at, CALIBRATED)),
        method=SETTINGS.calibration.method,
    script:
        "../scripts/tables/calibration.py"


rule grid_tables:
    """The replicates at every (γ, tubulin), and their summaries."""
    input:
        shards=[shard for shards in GRID_SHARDS.values() for shard in shards],
    output:
        new_tables(
            "replicates",
            "summary",
            "baseline",
            "turnover",
            "distributions",
            "time_course",
            "positions",
            "pools",
            "zero_length",
        ),
    log:
        LOGS / "grid_tables.log",
    priority: 3  # most figures wait for it
    localrule: GRID_COST.is_trivial
    conda:
        ENVIRONMENT
    resources:
        **GRID_COST.resources,
    params:
        grid=SETTINGS.grid.total_tubulin,
        baseline=SETTINGS.cell.total_tubulin,
        kept=kept_points(SETTINGS),
    script:
        "../scripts/tables/grid.py"


rule theory_tables:
    """The ODE's and the exact steady state at every (γ, tubulin)."""
    input:
        calibrations=list(CALIBRATED.values()),
    output:
        new_tables("steady_state", "balance", "theory_distributions"),
    log:
        LOGS / "theory_tables.log",
    priority: 1
    localrule: THEORY_COST.is_trivial
    conda:
        ENVIRONMENT
    resources:
        **THEORY_COST.resources,
    params:
        grid=SETTINGS.grid.total_tubulin,
        highlighted=SETTINGS.chosen("total_tubulin", ("lowest", "baseline", "highest")),
    script:
        "../scripts/tables/theory.py"


rule example_tables:
    """One replicate with no regulation, and one from the middle of the grid."""
    input:
        unregulated=SHARDS.of(
            "unregulated",
            SETTINGS.uncalibrated_model.with_only_its_ends(),
            [paper_runs.unregulated_run(SETTINGS)],
        ),
        regulated=GRID_SHARDS[MIDDLE_GAMMA],
    output:
        new_tables("example_positions", "example_zero_length"),
    log:
        LOGS / "example_tables.log",
    priority: 1
    localrule: EXAMPLE_COST.is_trivial
    conda:
        ENVIRONMENT
    resources:
        **EXAMPLE_COST.resources,
    params:
        baseline=SETTINGS.cell.total_tubulin,
    script:
        "../scripts/tables/examples.py"


rule convergence_tables:
    """Mean length at each time step, and with none."""
    input:
        shards=SHARDS.of(
            f"convergence-gamma_{spell(LOWEST_GAMMA)}",
            CALIBRATED[LOWEST_GAMMA],
            CONVERGENCE_RUNS,
            smallest=1000,
        ),
    output:
        new_tables("convergence", "convergence_runs"),
    log:
        LOGS / "convergence_tables.log",
    priority: 1
    localrule: CONVERGENCE_COST.is_trivial
    conda:
        ENVIRONMENT
    resources:
        **CONVERGENCE_COST.resources,
    script:
        "../scripts/tables/convergence.py"


if PERTURBATION_RUNS:

    rule perturbations_table:
        """The config's sweeps, with each calibration held."""
        input:
            table("calibration"),  # for the warnings at the end of the run
            shards=SHARDS.for_each("perturbations", CALIBRATED, PERTURBATION_RUNS),
        output:
            new_tables("perturbations"),
        log:
            LOGS / "perturbations_table.log",
        priority: 1
        localrule: PERTURBATION_COST.is_trivial
        conda:
            ENVIRONMENT
        resources:
            **PERTURBATION_COST.resources,
        params:
            gammas=SETTINGS.grid.gamma,
            table="perturbations",
        script:
            "../scripts/tables/sweeps.py"


if INTERVENTION_RUNS:

    rule interventions_table:
        """The config's changes during a run, with each calibration held."""
        input:
            table("calibration"),  # for the warnings at the end of the run
            shards=SHARDS.for_each("interventions", CALIBRATED, INTERVENTION_RUNS),
        output:
            new_tables("interventions"),
        log:
            LOGS / "interventions_table.log",
        priority: 1
        localrule: INTERVENTION_COST.is_trivial
        conda:
            ENVIRONMENT
        resources:
            **INTERVENTION_COST.resources,
        params:
            names=list(steps_of(SETTINGS)),
        script:
            "../scripts/tables/interventions.py"


rule warnings_table:
    """Missed targets, unsettled points, coarse settings, and changes that may mislead."""
    input:
        **{"perturbations": table("perturbations")} if PERTURBATION_RUNS else {},
        **{"interventions": table("interventions")} if INTERVENTION_RUNS else {},
        calibration=table("calibration"),
        steady_state=table("steady_state"),
        summary=table("summary"),
        baseline=table("baseline"),
    output:
        new_tables("warnings"),
    log:
        LOGS / "warnings_table.log",
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        targets=SETTINGS.targets,
        protocol=SETTINGS.protocol,
        longest_run=longest_run(SETTINGS),
        about_the_cell=cell_warnings(SETTINGS),
        steps=steps_of(SETTINGS),
        is_pool_assumed=pool_is_assumed(SETTINGS),
        tagging=SETTINGS.tagging,
    script:
        "../scripts/tables/study_warnings.py"
