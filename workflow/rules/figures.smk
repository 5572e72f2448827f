# Step 4: tables become figures. Each rule here is part of the target `all`, and a figure's caption
# is the file of its name in workflow/report. Starting a job takes longer than drawing most
# figures, so related ones share a rule.

DASHBOARDS = {gamma: f"fig06_dashboard_gamma_{spell(gamma)}" for gamma in SETTINGS.grid.gamma}


rule schematic_figures:
    """Figures 1, 2 and 10: the model, the roadmap and one time step."""
    output:
        figure("fig01_model"),
        figure("fig02_roadmap"),
        figure("fig10_within_step"),
    log:
        LOGS / "schematic_figures.log",
    priority: 2  # it waits for nothing, and the summary page waits for it
    localrule: True
    conda:
        ENVIRONMENT
    params:
        cell=SETTINGS.targets,
        method=SETTINGS.calibration.method,
        with_values=SETTINGS.preset is not None,
    script:
        "../scripts/figures/schematics.py"


rule example_figures:
    """Figures 3 and 4: trajectories, and a photoconversion."""
    input:
        positions=table("example_positions"),
        zeros=table("example_zero_length"),
        calibration=table("calibration"),
    output:
        figure("fig03a_unregulated"),
        figure("fig03b_regulated"),
        figure("fig04_photoconversion"),
    log:
        LOGS / "example_figures.log",
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        tagging=SETTINGS.tagging,
    script:
        "../scripts/figures/examples.py"


rule grid_figures:
    """Figures 6 to 8: each γ at the cell's own tubulin, at the extremes, and over the grid."""
    input:
        calibration=table("calibration"),
        baseline=table("baseline"),
        summary=table("summary"),
        distributions=table("distributions"),
        time_course=table("time_course"),
        turnover=table("turnover"),
    output:
        [figure(name) for name in DASHBOARDS.values()],
        figure("fig07_distributions"),
        figure("fig08_titration"),
    log:
        LOGS / "grid_figures.log",
    priority: 2  # the longest to draw, so it should not be the last to start
    localrule: True
    conda:
        ENVIRONMENT
    params:
        tagging=SETTINGS.tagging,
    script:
        "../scripts/figures/grid.py"


rule approximation_figures:
    """Figures 5, 9 and 11: the ODE and the time step, beside what is exact."""
    input:
        balance=table("balance"),
        steady_state=table("steady_state"),
        convergence=table("convergence"),
        convergence_runs=table("convergence_runs"),
        summary=table("summary"),
        baseline=table("baseline"),
        distributions=table("distributions"),
        theory_distributions=table("theory_distributions"),
    output:
        figure("fig05_steady_state"),
        figure("fig09_time_step"),
        figure("fig11_theory"),
    log:
        LOGS / "approximation_figures.log",
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        start=SETTINGS.simulation.start,
    script:
        "../scripts/figures/approximations.py"


if PERTURBATION_RUNS:

    rule perturbations_figure:
        """Figure 12: the config's sweeps."""
        input:
            perturbations=table("perturbations"),
        output:
            figure("fig12_perturbations"),
        log:
            LOGS / "perturbations_figure.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            tagging=SETTINGS.tagging,
        script:
            "../scripts/figures/perturbations.py"


if INTERVENTION_RUNS:

    rule interventions_figure:
        """Figure 19: the response to each of the config's interventions."""
        input:
            interventions=table("interventions"),
        output:
            figure("fig19_interventions"),
        log:
            LOGS / "interventions_figure.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            steps=steps_of(SETTINGS),
        script:
            "../scripts/figures/interventions.py"


# The page shows each figure that has a caption. To stay small enough to mail, it shows figure 6 for
# three values of γ at most.
SHOWN_GAMMAS = SETTINGS.chosen("gamma", ("lowest", "baseline", "highest"))
LEFT_OUT = [name for gamma, name in DASHBOARDS.items() if gamma not in SHOWN_GAMMAS]
LEFT_OUT += [] if PREDICTS else PREDICTION_FIGURES
PAGE_ASSETS = ["charts.js", "grid.js", "experiments.js"]
OF_THE_NEURITE = {}
if SETTINGS.neurite:  # which has a section of its own
    LEFT_OUT += NEURITE_FIGURES
    PAGE_ASSETS += ["neurite.css", "neurite.js"]
    OF_THE_NEURITE = {name: table(name) for name in NEURITE_TABLES}
    OF_THE_NEURITE["neurite_pictures"] = [picture(name) for name in NEURITE_FIGURES]
    OF_THE_NEURITE["neurite_captions"] = [caption_of(name) for name in NEURITE_FIGURES]
SHOWN_FIGURES = [
    name
    for name in OUTPUTS.figures_by_number()
    if name not in LEFT_OUT and caption_of(name).exists()
]


rule summary_page:
    """The front door: the finding, plots to explore, warnings, inputs, figures and tables."""
    input:
        **{"perturbations": table("perturbations")} if PERTURBATION_RUNS else {},
        **{"interventions": table("interventions")} if INTERVENTION_RUNS else {},
        **PREDICTION_TABLES if PREDICTS else {},
        **{
            name: table(name)
            for name in (
                "warnings inputs calibration baseline summary steady_state turnover distributions "
                "theory_distributions time_course balance convergence convergence_runs "
                "example_positions example_zero_length"
            ).split()
        },
        **OF_THE_NEURITE,
        recorded=[table("summary")],
        pictures=[picture(name) for name in SHOWN_FIGURES],
        captions=[caption_of(name) for name in SHOWN_FIGURES],
        style_sheet=ASSETS / "summary.css",
        scripts=[ASSETS / name for name in PAGE_ASSETS],
    output:
        page("summary"),
    log:
        LOGS / "summary_page.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        left_out=left_out_by(SETTINGS.preset),
        doubts=list(doubts_about_the_table(SETTINGS)),
        protocol=SETTINGS.protocol,
        longest_run=longest_run(SETTINGS),
        steps=steps_of(SETTINGS),
        for_print=OUTPUTS.for_print,
        has_data=bool(SETTINGS.data.tables()),
        tagging=SETTINGS.tagging,
        layout=NEURITES.neurite if SETTINGS.neurite else None,
    script:
        "../scripts/pages/summary.py"
