"""Every column's unit and meaning. A name means the same in every table."""

from typing import NamedTuple


class Column(NamedTuple):
    unit: str
    description: str
    kind: str = "float64"


def _count(description: str) -> Column:
    return Column("", description, "int64")


def _text(description: str) -> Column:
    return Column("", description, "string")


def _flag(description: str) -> Column:
    return Column("", description, "bool")


_SPEED, _RATE, _GAMMA = "µm/min", "1/min", "1/(µm·min)"
_VARIES = "see unit"

COLUMNS = {
    # Parameters
    "gamma": Column(_GAMMA, "γ, the rise in catastrophe rate with length"),
    "total_tubulin": Column("µm", "total tubulin, as length of polymer"),
    "method": _text("how the row was obtained"),
    "alpha": Column("", "α, the Weibull shape that the ODE assumes"),
    "half_saturation": Column("µm", "F½, the free tubulin at which growth runs at half speed"),
    "critical_length": Column("µm", "L_crit, the median length lost in a plus-end shrinking phase"),
    "characteristic_length": Column(
        "µm", "L₀, the length at which the base catastrophe rates hold"
    ),
    "min_catastrophe_rate": Column(_RATE, "λ_min, the floor on the catastrophe rate"),
    "microtubules": _count("the number of microtubules; as a parameter, N at the start"),
    "tubulin_recycle_time": Column("min", "τ_tub, the mean time that shed tubulin is unavailable"),
    "at_zero_length": _text("reseed, wait or remove"),
    "nucleation_rate": Column(_RATE, "ν, new microtubules in the whole cell"),
    "severing_rate": Column(_GAMMA, "σ, cuts for each µm of polymer"),
    "max_length": Column("µm", "D, the cell's edge; missing if there is none"),
    "catastrophe_steps": _count("k, the stages of growth before a catastrophe"),
    "target_length": Column("µm", "the measured mean length"),
    "target_growth_speed": Column(_SPEED, "the measured plus-end growth speed"),
    "target_growth_duration": Column("min", "the measured plus-end growth duration"),
    "engine": _text("fixed_step or event"),
    "time_step_s": Column("s", "the time step; missing for the event engine"),
    # Theory
    "ode_length": Column("µm", "L*, the ODE's steady mean length"),
    "ode_sd": Column("µm", "SD of the Weibull distribution with that mean"),
    "stable": _flag("whether every eigenvalue has a negative real part"),
    "stationary_length": Column("µm", "exact steady mean length as N → ∞"),
    "stationary_sd": Column("µm", "its SD"),
    "stationary_microtubules": Column("", "exact steady mean number of microtubules"),
    "stationary_growth_speed": Column(_SPEED, "exact steady plus-end growth speed"),
    "stationary_growth_duration": Column("min", "exact steady plus-end growth duration"),
    "stationary_free": Column("µm", "exact steady free pool"),
    "stationary_unavailable": Column("µm", "exact steady unavailable pool"),
    "stationary_zero_length_fraction": Column("", "exact steady share at length zero"),
    "stationary_both_shrinking": Column("", "share with neither end growing"),
    "stationary_plus_growing": Column("", "share with only the plus end growing"),
    "stationary_minus_growing": Column("", "share with only the minus end growing"),
    "stationary_both_growing": Column("", "share with both ends growing"),
    "mesh_error": Column("", "estimated relative error of the stationary values"),
    "h0": Column("", "H₀, the loss side of the ODE's steady-state balance"),
    "h1": Column("", "H₁, its supply side"),
    "stationary_density": Column("1/µm", "exact steady probability density of length"),
    "weibull_density": Column("1/µm", "the density that the ODE assumes"),
    # Replicates and their summaries
    "replicate": _count("replicate number, from 0"),
    "replicates": _count("how many replicates the row rests on"),
    "mean_length": Column("µm", "mean length, zeros included"),
    "sd_length": Column("µm", "SD of lengths over microtubules and times"),
    "mean_nonzero_length": Column("µm", "mean length, zeros left out"),
    "zero_length_fraction": Column("", "share of sampled lengths that are zero"),
    "mean_growth_speed": Column(_SPEED, "plus-end speed, weighted by time growing"),
    "mean_growth_duration": Column("min", "mean of the plus-end growth phases that ended"),
    "growth_phases": Column("", "how many of those phases there were"),
    "time_growing": Column("min", "time spent growing, summed over plus ends"),
    "mean_microtubules": Column("", "mean number of microtubules"),
    "mean_polymer": Column("µm", "mean tubulin in microtubules"),
    "mean_free": Column("µm", "mean free pool"),
    "mean_unavailable": Column("µm", "mean unavailable pool"),
    "zero_length_rate": Column(_RATE, "arrivals at length zero, per microtubule"),
    "length_drift": Column("µm", "rise of a line fitted to mean length from burn-in to the end"),
    "number_drift": Column("", "rise of a line fitted to the number of microtubules, likewise"),
    "final_minus_end": Column("µm", "mean minus-end position at the end"),
    "window_start": Column("µm", "left edge of the photoconversion window"),
    "window_stop": Column("µm", "its right edge"),
    "turnover_half_time": Column(
        "min", "when fluorescence first falls to ½; missing if it, or any in a mean, never does"
    ),
    "half_times_reached": _count("how many replicates' fluorescence fell to ½"),
    "curve_half_time": Column("min", "when the mean curve falls to ½; missing if it never does"),
    "drift_p_value": Column("", "two-sided t test of length_drift = 0"),
    "transient_bias": Column("", "relative error of mean_length due to the empty start, by theory"),
    "drifting": _flag("whether the run had not reached steady state"),
    "suggested_burn_in": Column("min", "a burn-in that would do; missing unless drifting"),
    "suggested_duration": Column("min", "the duration to go with it"),
    "time_since_tagging": Column("min", "time since photoconversion"),
    "fluorescence": Column("", "tagged polymer left, relative to that at tagging"),
    "fluorescence_sd": Column("", "its SD between replicates"),
    "quantity": _text("what the row is about"),
    "unit": _text("the unit of the row's values"),
    "bin_start": Column(_VARIES, "lower edge of the bin"),
    "bin_stop": Column(_VARIES, "upper edge of the bin"),
    "count": _count("how many values"),
    "density": Column("1/unit", "probability density"),
    "mean": Column("µm", "mean"),
    "q25": Column("µm", "lower quartile"),
    "q75": Column("µm", "upper quartile"),
    # Trajectories
    "example": _text("unregulated or regulated"),
    "time": Column("min", "time since the start"),
    "microtubule": _count("microtubule number, from 0; at a cut it stays with the plus end"),
    "minus_end": Column("µm", "minus-end position"),
    "plus_end": Column("µm", "plus-end position"),
    "length": Column("µm", "microtubule length"),
    "tagged_from": Column("µm", "left edge of the tagged stretch; missing if there is none"),
    "tagged_to": Column("µm", "its right edge"),
    "position": Column("µm", "where the ends met; in a track, how far along, rising with growth"),
    "polymer": Column("µm", "tubulin in microtubules"),
    "free": Column("µm", "F, the free pool"),
    "unavailable": Column("µm", "U, the unavailable pool"),
    "growing_plus_ends": _count("how many plus ends are growing"),
    # Interventions, perturbations and validation
    "intervention": _text("the intervention's name in the config"),
    "last_change": Column("min", "the time of the latest step; missing before the first"),
    "settling_time": Column(
        "min", "when the unchanged cell is within 1 % of steady state; missing if it never is"
    ),
    "parameter": _text("the parameter's name"),
    "factor": Column("", "what the parameter was multiplied by; missing if it was set"),
    "value": Column(_VARIES, "the parameter's value (the plus end's, if both ends changed)"),
    "target": Column(_VARIES, "what the calibration aimed at"),
    "achieved": Column(_VARIES, "what simulations on fresh seeds gave"),
    "relative_error": Column("", "achieved / target − 1"),
    "note": _text("what else the reader should know"),
    "claim": _text("the paper's statement, reworded"),
    "number": _count("the claim's number"),
    "section": _text("the paper's section"),
    "figure": _text("the paper's figure"),
    "criterion": _text("what must be true for the claim to hold"),
    "measured": Column("see criterion", "the measured value"),
    "verdict": _text("holds, does not hold, inconclusive or not checkable"),
    # Fits
    "condition": _text("the condition; empty if the data name none, or if it holds for all"),
    "cell": _text("the cell; empty if the data name none"),
    "cells": _count("how many cells the values are from; missing if the data name none"),
    "kind": _text("what was tracked: comets, plus_ends, minus_ends or lengths"),
    "track": _text("the track's name within its file and cell"),
    "phase": _text("growth, pause or shrinkage"),
    "start": Column("min", "when the event began, or was first seen"),
    "duration": Column("min", "how long it was seen for"),
    "speed": Column(_SPEED, "distance over duration, without its sign; missing if it took no time"),
    "started": _flag("whether its beginning was seen"),
    "finished": _flag("whether its end was seen"),
    "start_position": Column("µm", "position along the track, or length, at `start`"),
    "distance": Column("µm", "the change in that position; negative for shrinkage"),
    "file": _text("the file read"),
    "column": _text("its column"),
    "rows_used": _count("how many rows were used"),
    "rows_skipped": _count("how many were not"),
    "reasons": _text("why not"),
    "estimate": Column(_VARIES, "best estimate; missing if the data cannot give one"),
    "lower": Column(_VARIES, "lower 95 % limit; missing if there is none"),
    "upper": Column(_VARIES, "upper 95 % limit; missing if there is none"),
    "standard_error": Column(_VARIES, "standard error of the estimate"),
    "flag": _text("a warning; empty if there is none"),
    "source": _text("fitted, measured, typed, default or not identified"),
    "topic": _text("what the finding is about"),
    "finding": _text("the finding, in words"),
    "mechanism": _text("an explanation of the lengths; empty where γ is only assumed"),
    "log_likelihood": Column("", "of the lengths, in µm, at the mechanism's best fit"),
    "delta_aic": Column("", "Akaike's criterion less that of the best mechanism"),
    "supported": _flag("whether the data support the mechanism"),
    "status": _text(
        "supported, at most weak, excluded (by the direct test), set by sampling, no verdict"
    ),
    "field": Column("µm", "the width of the field that microtubules had to lie within"),
    "cell_spread": Column("", "the SD of cells' own mean lengths, over their mean"),
    "catastrophe_rate": Column(_RATE, "catastrophes over time growing, allowing for age"),
    "fitted_rate": Column(_RATE, "the same, from the fitted γ"),
    "control": _text("the condition that it is compared with"),
    "control_cells": _count("how many cells the control's values are from"),
    "ratio": Column("", "the condition's estimate over the control's"),
    "cell_mean": Column(_VARIES, "the estimate from this cell alone"),
    "likelihood_ratio": Column("", "twice the log-likelihood below that of the best fit"),
    "fitted_density": Column("1/µm", "the fitted model's density of detected lengths"),
    "null_density": Column("1/µm", "the same for the best fit with γ = 0"),
    "scenario": Column(
        _GAMMA, "γ under the mechanism: fitted, or assumed where the data gave none"
    ),
    "draw": _count("0 for the best fit; the others sample its uncertainty"),
    "simulated": Column(_VARIES, "mean of simulations at the best fit"),
    "observed": Column("", "the lab's relative fluorescence, or its mean"),
    "lengths": _count("how many lengths each data set has"),
    "data_set": _count("data set number, from 0"),
    "data_sets": _count("how many data sets"),
    "p_value": Column("", "of the test of γ = 0"),
    "detected": _flag("whether γ = 0 was rejected at 5 %, in a fit that gave a verdict"),
    "withheld": _flag("whether there was no verdict either way"),
    "rate": Column("", "the share of data sets in which it happened"),
    "case": _text("the synthetic cell or experiment, in words"),
    "truth": _text("the mechanism that made the data"),
    "sole_rate": Column("", "the share of data sets that supported this mechanism alone"),
    "withheld_rate": Column("", "the share that got no verdict"),
}

for _side in ("plus", "minus"):
    COLUMNS |= {
        f"max_growth_speed_{_side}": Column(_SPEED, f"v_g, {_side}-end speed with ample tubulin"),
        f"growth_speed_{_side}": Column(_SPEED, f"mean {_side}-end growth speed"),
        f"growth_duration_{_side}": Column("min", f"mean {_side}-end growth duration"),
        f"shrink_speed_{_side}": Column(_SPEED, f"v_s, {_side}-end shrinking speed"),
        f"catastrophe_rate_{_side}": Column(_RATE, f"λ_gs, {_side}-end base catastrophe rate"),
        f"rescue_rate_{_side}": Column(_RATE, f"λ_sg, {_side}-end rescue rate"),
        f"ode_growing_{_side}": Column("", f"the ODE's steady share of {_side} ends growing"),
    }
for _number in (1, 2, 3):
    for _part in ("real", "imaginary"):
        COLUMNS[f"eigenvalue_{_number}_{_part}"] = Column(
            _RATE, f"{_part} part of the Jacobian's eigenvalue {_number}, slowest first"
        )

QUANTITY_UNITS = {"length": "µm", "growth_speed": _SPEED, "growth_duration": "min"}
QUARTILES = {"q25": "lower quartile", "median": "median", "q75": "upper quartile"}
for _quantity, _unit in QUANTITY_UNITS.items():
    for _suffix, _words in QUARTILES.items():
        COLUMNS[f"{_quantity}_{_suffix}"] = Column(_unit, f"{_words}, pooled over replicates")


def column(name: str) -> Column:
    if name.endswith("_se"):
        return Column(COLUMNS[name[:-3]].unit, f"standard error of {name[:-3]}")
    return COLUMNS[name]
