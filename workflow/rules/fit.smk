# The target `fit`: from the config's data to a verdict and predictions.

from mtlength_lab.cell_values import CellValues
from mtlength_lab.tables.catalogue import FIT_TABLES, PREDICTION_TABLES

FIT_COST = costs.Cost(
    seconds=30 * DATA_FACTS.conditions
    + 15 * len(SETTINGS.data.tables())
    + 20 * bool(SETTINGS.fit.tubulin),
    megabytes=1500,
)
CURVE_TABLES = [x for key, x in SETTINGS.data.tables().items() if "photoconversion" in key]
PREDICTION_COST = costs.of_predicting(SETTINGS)


rule fit_tables:
    """Estimates, the fitted mechanisms, the verdict, and draws from the uncertainty."""
    output:
        new_tables(*FIT_TABLES),
    log:
        LOGS / "fit_tables.log",
    priority: 1
    resources:
        **FIT_COST.resources,
    params:
        given=CellValues.of(SETTINGS),
        # Not inputs, since Snakemake would take braces in a file's name for wildcards.
        data=SETTINGS.data,
        sha256=DATA_FACTS.sha256,
        control=SETTINGS.fit.control,
        levels=SETTINGS.fit.tubulin,
        assumed_gammas=SETTINGS.grid.gamma,
        draws=SETTINGS.fit.draws,
        seed=SETTINGS.seed,
    wrapper:
        f"{WRAPPERS}/fit_wrapper.py"


rule prediction_tables:
    """The fitted model's titration, photoconversion and sweeps."""
    input:
        # So that a copy of the study simulates nothing; the fingerprint covers any real change.
        draws=ancient(table("fit_draws")),
        curves=ancient(table("curves")),
        parameters=ancient(table("fit")),
    output:
        new_tables(*PREDICTION_TABLES),
    log:
        LOGS / "prediction_tables.log",
    priority: 1
    threads: PREDICTION_COST.threads
    resources:
        **PREDICTION_COST.repeated(2 * DATA_FACTS.conditions).resources,
    params:
        given=CellValues.of(SETTINGS).without_rates(),
        protocol=SETTINGS.protocol,
        grid=SETTINGS.grid.total_tubulin,
        is_grid_relative="grid.total_tubulin" not in SETTINGS.typed,
        sweeps=PERTURBATION_RUNS,
    wrapper:
        f"{WRAPPERS}/predictions_wrapper.py"


rule fit_figure:
    """Figure 15: the data, with each mechanism's fit."""
    input:
        parameters=table("fit"),
        profile=table("fit_profile"),
        lengths=table("fit_lengths"),
        densities=table("mechanism_densities"),
        rates=table("catastrophe_rates"),
        curves=table("curves"),
        turnover=table("fit_turnover"),
    output:
        figure("fig15_fit"),
    log:
        LOGS / "fit_figure.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        curve_kinds=tuple(sorted({each.kind or "decay" for each in CURVE_TABLES})),
    script:
        "../scripts/figures/fit.py"


rule predictions_figure:
    """Figure 16: the predicted titration."""
    input:
        predictions=table("predictions"),
    output:
        figure("fig16_predictions"),
    log:
        LOGS / "predictions_figure.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        own_over_lowest=SETTINGS.cell.total_tubulin / SETTINGS.grid.total_tubulin[0],
    script:
        "../scripts/figures/predictions.py"


if PERTURBATION_RUNS:

    rule fitted_perturbations_figure:
        """Figure 17: the config's sweeps, on the fitted model."""
        input:
            perturbations=table("fit_perturbations"),
        output:
            figure("fig17_fitted_perturbations"),
        log:
            LOGS / "fitted_perturbations_figure.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            tagging=SETTINGS.tagging,
        script:
            "../scripts/figures/fitted_perturbations.py"


if SETTINGS.data.tracks:

    rule tracks_figure:
        """Figure 20: tracks, divided into their phases."""
        input:
            points=table("track_points"),
            events=table("events"),
        output:
            figure("fig20_tracks"),
        log:
            LOGS / "tracks_figure.log",
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/figures/tracks.py"


if SETTINGS.fit.tubulin:

    rule titration_fit_figure:
        """Figure 22: each cell's means against tubulin, with the one model for all levels."""
        input:
            means=table("titration_means"),
            curves=table("titration_curves"),
        output:
            figure("fig22_titration_fit"),
        log:
            LOGS / "titration_fit_figure.log",
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/figures/titration_fit.py"


rule comparison_figure:
    """Figure 21: each cell's mean, by condition."""
    input:
        cells=table("cell_means"),
        comparison=table("comparison"),
    output:
        figure("fig21_comparison"),
    log:
        LOGS / "comparison_figure.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/figures/comparison.py"


rule verdict_page:
    """The verdict and every estimate, as a page."""
    input:
        opening=table("opening"),
        overview=table("overview"),
        findings=table("verdict"),
        notes=table("prediction_notes"),
        draws=table("fit_draws"),
        parameters=table("fit"),
        estimates=table("estimates"),
        shares=table("turnover_shares"),
        usage=table("data_usage"),
        mechanisms=table("mechanisms"),
        comparison=table("comparison"),
        cells=table("cell_means"),
        predictions=table("predictions"),
        titration=table("titration_fit"),
        titration_means=table("titration_means"),
        lengths=table("fit_lengths"),
        rates=table("catastrophe_rates"),
        curves=table("curves"),
        events=table("events"),
        left_out=table("tracks_left_out"),
        calibration=table("fit_calibration"),
        inputs=table("inputs"),
        recorded=[table("fit")],
        titration_figures=[picture("fig22_titration_fit")] if SETTINGS.fit.tubulin else [],
        tracks_figures=[picture("fig20_tracks")] if SETTINGS.data.tracks else [],
        fit_figure=picture("fig15_fit"),
        cells_figure=picture("fig21_comparison"),
        predictions_figure=picture("fig16_predictions"),
        style_sheet=ASSETS / "verdict.css",
    output:
        page("verdict"),
    log:
        LOGS / "verdict_page.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/pages/verdict.py"
