"""The neurite's tables: what a row of each is, and its columns in order."""

from functools import partial

from mtlength.storage.catalogue import table_layout
from mtlength.storage.columns import COLUMNS, ColumnInfo, count_column, flag_column, text_column

_COLUMNS = COLUMNS | {
    "microtubules": ColumnInfo("", "the number of microtubules in a neurite"),
    "coverage": ColumnInfo("", "microtubules through a cross-section"),
    "comet_density": ColumnInfo("1/µm", "comets for each µm of neurite"),
    "comet_flux": ColumnInfo("1/min", "comets that pass a cross-section, in either direction"),
    "plus_out_share": ColumnInfo("", "the share of microtubules whose plus end points outward"),
    "outward_comet_share": ColumnInfo("", "the share of comets that move away from the cell body"),
    "majority_share": ColumnInfo("", "the share of microtubules on each neurite's larger side"),
    "final_plus_out_share": ColumnInfo("", "plus_out_share at the end of the run"),
    "plus_out_sd": ColumnInfo("", "the SD of plus_out_share between neurites"),
    "film_comets": ColumnInfo("", "the mean number of different comets that a film shows"),
    "film_outward_share": ColumnInfo("", "the share of those that move away from the cell body"),
    "film_coverage": ColumnInfo("", "coverage in the film's stretch"),
    "film_speed": ColumnInfo("µm/min", "the speed of comets in the film's stretch"),
    "film_duration": ColumnInfo("min", "comets' time in that stretch, over how many end there"),
    "half_time": ColumnInfo("min", "when half of the polymer tagged in that stretch is left"),
    "fluorescence": ColumnInfo("", "the share of that polymer that is left, pooled over neurites"),
    "scale": ColumnInfo("", "the factor on the number of microtubules that gives film.comets"),
    "drifting": flag_column("whether the unchanged neurite had not settled by the burn-in's end"),
    "intervention": text_column("its name; missing for the unchanged neurite"),
    "position": ColumnInfo("µm", "the distance from the cell body"),
    "place_start": ColumnInfo("µm", "the start of the stretch that is averaged over"),
    "place_stop": ColumnInfo("µm", "its end"),
    "minus_end": ColumnInfo("µm", "the minus end's distance from the cell body"),
    "plus_end": ColumnInfo("µm", "the plus end's distance from the cell body"),
    "bin_start": ColumnInfo("µm", "lower edge of the bin of length"),
    "bin_stop": ColumnInfo("µm", "upper edge of that bin"),
    "density": ColumnInfo("1/µm", "probability density of length"),
    "microtubule": count_column("the microtubule's number, from its birth to its end"),
    "frame": count_column("the frame of the film, from 0"),
    "film_time": ColumnInfo("min", "the time since the film's first frame"),
    "comet": count_column("the comet's number within its film"),
    "is_outward": flag_column("whether the plus end points away from the cell body"),
    "is_comet": flag_column("whether the plus end is growing and moving"),
    "is_warning": flag_column("whether it is a reason to distrust the numbers"),
}
_table = partial(table_layout, meanings=_COLUMNS)


def _with_errors(names: str) -> str:
    return " ".join(f"{name} {name}_se" for name in names.split())


_AT_A_PLACE = "coverage comet_density comet_flux plus_out_share outward_comet_share"
_OVERALL = f"mean_length microtubules {_AT_A_PLACE} majority_share film_coverage"
_OF_THE_FILM = "film_comets film_outward_share film_speed film_duration half_time"

NEURITE_TABLES = {
    "neurite": _table(
        "γ",
        "gamma total_tubulin replicates",
        _with_errors(f"{_OVERALL} {_OF_THE_FILM}"),
        "target_length target_growth_speed scale drifting",
    ),
    "neurite_profile": _table(
        "γ, place", "gamma position place_start place_stop", _with_errors(_AT_A_PLACE)
    ),
    "neurite_course": _table(
        "intervention, γ, time", "intervention gamma time", _with_errors(_OVERALL), "plus_out_sd"
    ),
    "neurite_replicates": _table("γ, neurite", "gamma replicate", _OVERALL, "final_plus_out_share"),
    "neurite_polarity": _table("γ, neurite, time", "gamma replicate time plus_out_share"),
    "neurite_lengths": _table("γ, bin of length", "gamma bin_start bin_stop count density"),
    "neurite_turnover": _table("γ, time", "gamma time_since_tagging fluorescence fluorescence_se"),
    "neurite_comets": _table(
        "γ, neurite, comet, frame", "gamma replicate comet frame film_time position is_outward"
    ),
    "neurite_frames": _table(
        "γ, frame, microtubule",
        "gamma frame film_time microtubule minus_end plus_end is_outward is_comet",
    ),
    "neurite_findings": _table("finding", "topic finding is_warning"),
}
