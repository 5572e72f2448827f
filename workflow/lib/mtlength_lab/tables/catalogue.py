"""The tables of the fit and its proof: what a row of each is, and its columns in order."""

from functools import partial

from mtlength.storage.catalogue import TABLES, table_layout
from mtlength_lab.tables.columns import LAB_COLUMNS

_table = partial(table_layout, meanings=LAB_COLUMNS)

# What a fit gives without simulating.
_OF_THE_FIT = {
    "fit": _table("parameter", "parameter estimate lower upper unit source note"),
    "estimates": _table(
        "measured quantity",
        "quantity estimate lower upper standard_error unit count flag method cells",
    ),
    "data_usage": _table("column read", "quantity file column rows_used rows_skipped reasons"),
    "verdict": TABLES["warnings"],
    "opening": _table("sentence", "part condition topic finding"),
    "overview": _table(
        "condition, mechanism or key number",
        "condition mechanism mark qualifier parameter estimate lower upper unit remark",
    ),
    "fit_profile": _table("γ", "gamma likelihood_ratio"),
    "fit_lengths": _table("length bin", "unit bin_start bin_stop count density"),
    "fit_densities": _table("length", "length fitted_density null_density"),
    "fit_draws": _table(
        "scenario, draw",
        "scenario draw gamma mean_length",
        *(
            f"growth_speed_{side} growth_duration_{side} shrink_speed_{side}"
            for side in ("plus", "minus")
        ),
        "severing_rate max_length catastrophe_steps",
    ),
    "events": _table(
        "event found in tracks",
        "condition cell file kind track phase start duration speed started finished",
        "start_position distance is_odd",
    ),
    "track_points": _table("point of a track", "condition cell file kind track time position"),
    "tracks_left_out": _table("track", "condition cell file kind track reasons"),
    "curves": _table("photoconversion reading", "condition cell time_since_tagging observed"),
    "mechanisms": _table(
        "condition, mechanism, parameter",
        "condition mechanism parameter estimate lower upper unit log_likelihood delta_aic",
        "supported status",
    ),
    "mechanism_densities": _table(
        "condition, mechanism, length", "condition mechanism length fitted_density supported"
    ),
    "catastrophe_rates": _table(
        "condition, length bin", "condition length count catastrophe_rate lower upper fitted_rate"
    ),
    "fit_turnover": _table(
        "condition, measured time", "condition time_since_tagging observed observed_se fluorescence"
    ),
    "turnover_shares": _table(
        "condition, stable share", "condition stable_share mean_length lower upper unit"
    ),
    "comparison": _table(
        "condition, quantity",
        "condition control quantity ratio lower upper cells control_cells note",
    ),
    "cell_means": _table(
        "condition, quantity, cell", "condition quantity cell cell_mean estimate lower upper unit"
    ),
    "titration_fit": _table(
        "what is held, parameter",
        "held parameter supported estimate lower upper unit note control delta_aic misfit_p_value",
    ),
    "titration_curves": _table(
        "what is held, quantity, level",
        "held supported quantity level estimate lower upper without_gamma unit",
        "delta_aic misfit_p_value",
    ),
    "titration_means": _table(
        "condition, quantity, cell",
        "condition level level_sd quantity cell cell_mean estimate lower upper fitted unit",
    ),
}
_PREDICTED = {
    "predictions": _table(
        "scenario, tubulin, quantity",
        "scenario total_tubulin quantity unit estimate lower upper simulated simulated_se drifting",
    ),
    "fit_calibration": TABLES["calibration"],
    "fit_photoconversion": _table(
        "γ, measured time",
        "gamma time_since_tagging observed observed_se fluorescence fluorescence_se",
        "fluorescence_sd",
    ),
    "fit_perturbations": TABLES["perturbations"],
    "prediction_notes": TABLES["warnings"],
}
_PLANS_AND_PROOFS = {
    "titration_plan": _table(
        "γ, levels, what is measured", "gamma levels measured cells_needed power"
    ),
    "titration_power": _table(
        "γ, levels, what is measured, number of cells", "gamma levels measured cells_a_level power"
    ),
    "proof_fits": _table(
        "γ, data set, sample size, parameter",
        "gamma data_set lengths parameter value unit estimate lower upper p_value",
        "detected withheld",
    ),
    "coverage": _table("γ, parameter", "gamma parameter lengths data_sets rate lower upper unit"),
    "power": _table("γ, sample size", "gamma lengths data_sets rate lower upper unit"),
    "confusion": _table(
        "case, sample size, mechanism",
        "case truth lengths mechanism data_sets rate lower upper sole_rate withheld_rate",
    ),
    "proof_checks": _table(
        "criterion",
        "topic case quantity criterion data_sets rate lower upper verdict relative_error",
    ),
    "film_fits": _table(
        "film, parameter", "topic case data_set parameter value unit estimate lower upper"
    ),
    "film_errors": _table(
        "case, parameter",
        "topic case parameter data_sets given_rate relative_error relative_error_se",
        "covered_rate verdict",
    ),
    "frame_map": _table(
        "duration of growth and of shrinkage",
        "growth_frames shrinkage_frames data_sets given_rate speed_error rate_error verdict",
    ),
    "titration_proof_fits": _table(
        "case, data set, parameter",
        "case data_set parameter value unit estimate lower upper supported detected withheld",
    ),
    "titration_proof_checks": _table(
        "case, criterion", "case quantity criterion data_sets rate lower upper verdict"
    ),
    "lengths_alone": _table(
        "case, mechanism",
        "case truth lengths mechanism data_sets rate lower upper sole_rate withheld_rate",
    ),
}
FIT_TABLES, PREDICTION_TABLES = tuple(_OF_THE_FIT), tuple(_PREDICTED)
LAB_TABLES = _OF_THE_FIT | _PREDICTED | _PLANS_AND_PROOFS


def _divide_by(label: str, names: tuple[str, ...]) -> None:
    """Give these tables their rows for each value of this column in turn."""
    for name in names:
        if label not in (layout := LAB_TABLES[name]).columns:
            LAB_TABLES[name] = _table(f"{label}, {layout.row}", *layout.columns, label)


_divide_by("mechanism", ("fit_draws", *PREDICTION_TABLES[:-1]))
_SHARED = ("data_usage", "titration_fit", "titration_curves")  # by all conditions
_divide_by("condition", tuple(x for x in (*FIT_TABLES, *PREDICTION_TABLES) if x not in _SHARED))
# Last, so that released columns keep their places.
LAB_TABLES["predictions"] = _table(
    LAB_TABLES["predictions"].row,
    *LAB_TABLES["predictions"].columns,
    "replicates simulation_engine simulation_burn_in simulation_duration",
)
