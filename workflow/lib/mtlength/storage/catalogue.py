"""Every table's name, what a row of it is, and its columns in order."""

from typing import Any, NamedTuple

from mtlength.model.parameters import End
from mtlength.storage.columns import QUANTITY_UNITS, QUARTILES

# Some rows of a table: arrays by column, where a single value stands for the whole column and a
# column that is left out is missing.
Rows = dict[str, Any]
Piece = tuple[str, Rows]


class Table(NamedTuple):
    row: str
    columns: tuple[str, ...]


def _table(row: str, *columns: str) -> Table:
    return Table(row, tuple(" ".join(columns).split()))


AVERAGED = (
    "mean_length",
    "mean_nonzero_length",
    "zero_length_fraction",
    "mean_growth_speed",
    "mean_growth_duration",
    "mean_polymer",
    "mean_free",
    "mean_unavailable",
    "zero_length_rate",
    "final_minus_end",
    "turnover_half_time",
    "length_drift",
    "mean_microtubules",
    "number_drift",
)
# Through an intervention, beside mean length.
FOLLOWED = ("microtubules", "growing_plus_ends", "polymer", "free", "unavailable")
_POINT = "gamma total_tubulin"
_SUMMARY = (
    "replicates",
    *(f"{name} {name}_se" for name in AVERAGED),
    "sd_length",
    *(f"{quantity}_{quartile}" for quantity in QUANTITY_UNITS for quartile in QUARTILES),
    "half_times_reached curve_half_time curve_half_time_se",
    "drift_p_value transient_bias drifting suggested_burn_in suggested_duration",
)
_CALIBRATION = _table(
    "γ",
    "gamma method alpha",
    *(f"{name}_{side}" for name in reversed(End._fields) for side in ("plus", "minus")),
    "half_saturation critical_length characteristic_length min_catastrophe_rate microtubules",
    "total_tubulin tubulin_recycle_time at_zero_length",
    "nucleation_rate severing_rate max_length catastrophe_steps",
    "target_length target_growth_speed target_growth_duration",
)
_POSITIONS = "replicate time microtubule minus_end plus_end length tagged_from tagged_to"
_ZEROS = "replicate time microtubule position"
_PERTURBATIONS = _table(
    "γ, parameter, value", "gamma parameter factor value unit total_tubulin", *_SUMMARY
)
_FINDINGS = _table("finding", "topic finding")

# What a fit gives without simulating.
FIT_TABLES = (
    "fit",
    "estimates",
    "data_usage",
    "verdict",
    "fit_profile",
    "fit_lengths",
    "fit_densities",
    "fit_draws",
    "events",
    "track_points",
    "curves",
    "mechanisms",
    "mechanism_densities",
    "catastrophe_rates",
    "fit_turnover",
    "comparison",
    "cell_means",
)
PREDICTION_TABLES = (
    "predictions",
    "fit_calibration",
    "fit_photoconversion",
    "fit_perturbations",
    "prediction_notes",
)

TABLES = {
    "calibration": _CALIBRATION,
    "steady_state": _table(
        "γ, tubulin",
        _POINT,
        "ode_length ode_sd ode_growing_plus ode_growing_minus",
        *(f"eigenvalue_{number}_real eigenvalue_{number}_imaginary" for number in (1, 2, 3)),
        "stable stationary_length stationary_sd stationary_growth_speed",
        "stationary_growth_duration stationary_free stationary_unavailable",
        "stationary_zero_length_fraction stationary_both_shrinking stationary_plus_growing",
        "stationary_minus_growing stationary_both_growing mesh_error stationary_microtubules note",
    ),
    "balance": _table("γ, highlighted tubulin, length", _POINT, "ode_length length h0 h1"),
    "theory_distributions": _table(
        "γ, highlighted tubulin, length", _POINT, "length stationary_density weibull_density"
    ),
    "replicates": _table(
        "γ, tubulin, replicate",
        _POINT,
        "replicate mean_length sd_length",
        *AVERAGED[1:],
        "growth_phases time_growing window_start",
    ),
    "summary": _table("γ, tubulin", _POINT, *_SUMMARY),
    "baseline": _table("γ, at the cell's own tubulin", _POINT, *_SUMMARY),
    "turnover": _table(
        "γ, tubulin, time",
        _POINT,
        "time_since_tagging fluorescence fluorescence_se fluorescence_sd replicates",
    ),
    "distributions": _table(
        "γ, tubulin, quantity, bin", _POINT, "quantity unit bin_start bin_stop count density"
    ),
    "time_course": _table(
        "γ, quantity, time, at the cell's own tubulin",
        _POINT,
        "quantity time mean q25 q75 replicates",
    ),
    "positions": _table("kept replicate, time, microtubule", _POINT, _POSITIONS),
    "pools": _table(
        "kept replicate, time",
        _POINT,
        "replicate time polymer free unavailable fluorescence microtubules growing_plus_ends",
    ),
    "zero_length": _table("kept replicate, arrival at length zero", _POINT, _ZEROS),
    "example_positions": _table(
        "example, time, microtubule", "example", _POINT, _POSITIONS, "window_start window_stop"
    ),
    "example_zero_length": _table("example, arrival at length zero", "example", _POINT, _ZEROS),
    "convergence": _table(
        "time step", _POINT, "engine time_step_s replicates mean_length mean_length_se"
    ),
    "convergence_runs": _table("time step, time", _POINT, "engine time_step_s time mean_length"),
    "perturbations": _PERTURBATIONS,
    "interventions": _table(
        "intervention, γ, time",
        "intervention gamma time",
        *(f"{name} {name}_se" for name in ("mean_length", *FOLLOWED)),
        "total_tubulin last_change settling_time replicates",
    ),
    "warnings": _FINDINGS,
    "calibration_check": _table(
        "method, γ, engine, quantity",
        "method gamma engine quantity unit target achieved achieved_se relative_error",
        "relative_error_se replicates note",
    ),
    "claims": _table(
        "claim", "number section figure claim criterion measured lower upper verdict note"
    ),
    "sensitivity": _PERTURBATIONS._replace(row="γ, tubulin, parameter, value"),
    "data_usage": _table("column read", "quantity file column rows_used rows_skipped reasons"),
    "estimates": _table(
        "measured quantity",
        "quantity estimate lower upper standard_error unit count flag method cells",
    ),
    "events": _table(
        "event found in tracks",
        "condition cell file kind track phase start duration speed started finished",
        "start_position distance",
    ),
    "track_points": _table("point of a track", "condition cell file kind track time position"),
    "curves": _table("photoconversion reading", "condition cell time_since_tagging observed"),
    "fit": _table("parameter", "parameter estimate lower upper unit source note"),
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
    "comparison": _table(
        "condition, quantity",
        "condition control quantity ratio lower upper cells control_cells note",
    ),
    "cell_means": _table(
        "condition, quantity, cell", "condition quantity cell cell_mean estimate lower upper unit"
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
    "verdict": _FINDINGS,
    "fit_calibration": _CALIBRATION,
    "predictions": _table(
        "scenario, tubulin, quantity",
        "scenario total_tubulin quantity unit estimate lower upper simulated simulated_se drifting",
    ),
    "fit_photoconversion": _table(
        "γ, measured time",
        "gamma time_since_tagging observed observed_se fluorescence fluorescence_se",
        "fluorescence_sd",
    ),
    "fit_perturbations": _PERTURBATIONS,
    "prediction_notes": _FINDINGS,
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
        "criterion", "topic case quantity criterion data_sets rate lower upper verdict"
    ),
}

# These have their rows for each mechanism that predictions are made under.
for _name in ("fit_draws", *PREDICTION_TABLES[:-1]):
    TABLES[_name] = Table(f"mechanism, {TABLES[_name].row}", (*TABLES[_name].columns, "mechanism"))
# These have their rows for each condition in turn.
for _name in (*FIT_TABLES, *PREDICTION_TABLES):
    if _name != "data_usage" and "condition" not in (_each := TABLES[_name]).columns:
        TABLES[_name] = Table(f"condition, {_each.row}", (*_each.columns, "condition"))
