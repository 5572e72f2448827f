"""The unit and meaning of each column that the fit's tables add to the paper's."""

import re

from mtlength.storage.columns import (
    COLUMNS,
    GAMMA_UNIT,
    RATE_UNIT,
    SPEED_UNIT,
    VARYING_UNIT,
    ColumnInfo,
    column,
    count_column,
    flag_column,
    text_column,
)

LAB_COLUMNS = COLUMNS | {
    "condition": text_column("the condition; empty if the data name none, or if it holds for all"),
    "cell": text_column("the cell; empty if the data name none"),
    "cells": count_column("how many cells the values are from; missing if the data name none"),
    "kind": text_column("what was tracked: comets, plus_ends, minus_ends or lengths"),
    "track": text_column("the track's name within its file and cell"),
    "phase": text_column("growth, pause or shrinkage"),
    "start": ColumnInfo("min", "when the event began, or was first seen"),
    "duration": ColumnInfo("min", "how long it was seen for"),
    "speed": ColumnInfo(
        SPEED_UNIT, "distance over duration, without its sign; missing if it took no time"
    ),
    "started": flag_column("whether its beginning was seen"),
    "finished": flag_column("whether its end was seen"),
    "start_position": ColumnInfo("µm", "position along the track, or length, at `start`"),
    "distance": ColumnInfo("µm", "the change in that position; negative for shrinkage"),
    "is_odd": flag_column("whether a warning names its track as unlike the others"),
    "part": text_column("answer, caution, detail or next step"),
    "file": text_column("the file read"),
    "column": text_column("its column"),
    "rows_used": count_column("how many rows were used"),
    "rows_skipped": count_column("how many were not"),
    "reasons": text_column("why not"),
    "estimate": ColumnInfo(VARYING_UNIT, "best estimate; missing if the data cannot give one"),
    "standard_error": ColumnInfo(VARYING_UNIT, "standard error of the estimate"),
    "flag": text_column("a warning; empty if there is none"),
    "source": text_column("fitted, measured, typed, derived, default or not identified"),
    "mechanism": text_column("an explanation of the lengths; empty where γ is only assumed"),
    "log_likelihood": ColumnInfo("", "of the lengths, in µm, at the mechanism's best fit"),
    "delta_aic": ColumnInfo("", "Akaike's criterion less that of the best mechanism"),
    "supported": flag_column("whether the data support the mechanism"),
    "status": text_column(
        "supported, at most weak, excluded (by the direct test), set by sampling, no verdict"
    ),
    "mark": text_column("supported, excluded or not testable; empty for a key number"),
    "qualifier": text_column("what limits the mark; after `unless`, the limit is lower or upper"),
    "remark": text_column("what must be said with the mark or the number"),
    "field": ColumnInfo("µm", "the width of the field that microtubules had to lie within"),
    "gamma_over_speed": ColumnInfo("1/µm²", "γ divided by the plus end's growth speed"),
    "severing_rate_over_speed": ColumnInfo("1/µm²", "the severing rate divided by that speed"),
    "waiting_share": ColumnInfo("", "the share of microtubules that wait at the cell's edge"),
    "stable_share": ColumnInfo("", "the share of the tagged polymer that never turns over"),
    "cell_spread": ColumnInfo("", "the SD of cells' own mean lengths, over their mean"),
    "catastrophe_rate": ColumnInfo(RATE_UNIT, "catastrophes over time growing, allowing for age"),
    "fitted_rate": ColumnInfo(RATE_UNIT, "the same, from the fitted γ"),
    "control": text_column("the condition that it is compared with"),
    "control_cells": count_column("how many cells the control's values are from"),
    "ratio": ColumnInfo("", "the condition's estimate over the control's"),
    "cell_mean": ColumnInfo(VARYING_UNIT, "the estimate from this cell alone"),
    "held": text_column("what is the same at every tubulin level: number or nucleation"),
    "misfit_p_value": ColumnInfo("", "of the test that this one model fits all the levels"),
    "polymer_fraction": ColumnInfo("", "the share of the control's tubulin that is polymer"),
    "tubulin_sensitivity": ColumnInfo("", "d ln mean length / d ln total tubulin, at the control"),
    "doubling_ratio": ColumnInfo(
        "", "the mean length with twice the control's tubulin, over its own"
    ),
    "level": ColumnInfo("", "total tubulin, on the scale of fit.tubulin"),
    "level_sd": ColumnInfo("", "its standard deviation; 0 if it is exact"),
    "without_gamma": ColumnInfo(VARYING_UNIT, "the same for the best fit with γ = 0"),
    "fitted": ColumnInfo(VARYING_UNIT, "what the best shared model gives for this condition"),
    "levels": text_column("the levels of total tubulin, as factors of the cell's own"),
    "measured": text_column("comets, or comets and lengths"),
    "cells_needed": count_column("the fewest cells a level for 80 % power; missing if over 200"),
    "cells_a_level": count_column("how many cells are measured at each level"),
    "power": ColumnInfo("", "the chance that the fit finds length-dependent catastrophe needed"),
    "likelihood_ratio": ColumnInfo("", "twice the log-likelihood below that of the best fit"),
    "fitted_density": ColumnInfo("1/µm", "the fitted model's density of detected lengths"),
    "null_density": ColumnInfo("1/µm", "the same for the best fit with γ = 0"),
    "scenario": ColumnInfo(
        GAMMA_UNIT, "γ under the mechanism: fitted, or assumed where the data gave none"
    ),
    "draw": count_column("0 for the best fit; the others sample its uncertainty"),
    "simulated": ColumnInfo(VARYING_UNIT, "mean of simulations at the best fit"),
    "simulation_engine": text_column("the engine of those simulations; missing if there were none"),
    "simulation_burn_in": ColumnInfo("min", "their burn-in, which may be longer than the config's"),
    "simulation_duration": ColumnInfo("min", "their duration"),
    "observed": ColumnInfo(
        "", "the lab's relative fluorescence (for FRAP, the share still bleached), or its mean"
    ),
    "lengths": count_column("how many lengths each data set has"),
    "data_set": count_column("data set number, from 0"),
    "data_sets": count_column("how many data sets"),
    "p_value": ColumnInfo("", "of the test of γ = 0"),
    "detected": flag_column("whether γ = 0 was rejected at 5 %, in a fit that gave a verdict"),
    "withheld": flag_column("whether there was no verdict either way"),
    "rate": ColumnInfo("", "the share of data sets in which it happened"),
    "case": text_column("the synthetic cell or experiment, in words"),
    "truth": text_column("the mechanism that made the data"),
    "sole_rate": ColumnInfo("", "the share of data sets that supported this mechanism alone"),
    "withheld_rate": ColumnInfo("", "the share that got no verdict"),
    "given_rate": ColumnInfo("", "the share of films for which the fit gave a number"),
    "covered_rate": ColumnInfo(
        "", "the share of those whose interval holds the truth, or whose steps are right"
    ),
    "growth_frames": ColumnInfo("", "how many frames growth lasts, on average"),
    "shrinkage_frames": ColumnInfo("", "how many frames shrinkage lasts, on average"),
    "speed_error": ColumnInfo("", "the worse of the two speeds' mean relative errors"),
    "rate_error": ColumnInfo("", "the worse of the two switching rates' mean relative errors"),
}


def unit_of(name: str) -> str:
    """A parameter's name may end by saying how it was found."""
    plain = re.sub("_(direct|turnover|without_ageing|large_cell)$", "", name)
    return column(plain, LAB_COLUMNS).unit
