"""A prediction in words, for the terminal and the pages."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mtlength.prediction import findings
from mtlength.prediction.findings import Effect
from mtlength.prediction.names import QUANTITIES, RISE, TITRATED
from mtlength.prediction.spelling import interval, number, percent, range_in, span
from mtlength.text import CONTROL, listed

if TYPE_CHECKING:
    import pandas as pd

_OF_LENGTH = {
    Effect.MORE: "are longer",
    Effect.LESS: "are shorter",
    Effect.NONE: "keep their length",
    Effect.UNCLEAR: "may be longer or shorter",
    Effect.UNBOUNDED: "have no steady state",
    Effect.UNKNOWN: "cannot be compared with the control",
}
_OF_TURNOVER = {
    Effect.MORE: "turn over more slowly",
    Effect.LESS: "turn over faster",
    Effect.NONE: "turn over as fast",
    Effect.UNCLEAR: "may turn over faster or more slowly",
}
_HELD = {"polymer_number_held": "the number", "polymer_nucleation_held": "nucleation"}


def _at(gammas: Sequence[float], tried: int, every: str = "at every γ tried") -> str:
    if len(gammas) == tried > 1:
        return every
    named = [f"{gamma:g}" for gamma in gammas]
    if len(named) > 4:
        return f"at {len(named)} values of γ from {named[0]} to {named[-1]}"
    return f"at γ = {listed(named)}"


def _shares(shares: "pd.Series") -> str:
    return " to ".join(dict.fromkeys(map(percent, shares.agg(["min", "max"]))))


def _limits_of(rows: "pd.DataFrame") -> str:
    """Of their ratios, taken together; or empty."""
    lower, upper = rows["ratio_lower"].min(), rows["ratio_upper"].max(skipna=False)
    if math.isnan(lower):
        return ""
    if math.isnan(upper):
        return f"; lower 95 % limit × {span([lower], 2)}, with no upper one"
    return f"; 95 % limits {interval(lower, upper, digits=2)}"


def _clauses(rows: "pd.DataFrame", words: dict[Effect, str], what: str) -> str:
    effects = [findings.effect_in(row) for row in rows.itertuples()]
    clauses = []
    for effect in filter(words.__contains__, dict.fromkeys(effects)):
        own = rows[[each is effect for each in effects]]
        is_denial = effect in (Effect.UNBOUNDED, Effect.UNKNOWN)
        every, size = f"at {'any' if is_denial else 'every'} γ tried", ""
        if effect in (Effect.MORE, Effect.LESS, Effect.UNCLEAR):
            size = f" ({what} × {span(own['ratio'], 2)}{_limits_of(own)})"
        elif effect is Effect.UNBOUNDED and own["draws"].any():
            draws = _shares(own["unbounded_share"])
            size = f" (as typed, and in {draws} of the draws from the errors{_limits_of(own)})"
        clauses.append(f"{words[effect]} {_at(list(own['gamma']), len(rows), every)}{size}")
    return " but ".join(clauses)


def _named(influence: "pd.DataFrame", keys: Sequence[str]) -> str:
    meanings = dict(zip(influence["key"], influence["meaning"], strict=True))
    return " or ".join(f"the assumed {meanings[key]}" for key in keys)


def headline(treatments: "pd.DataFrame", influence: "pd.DataFrame", name: str) -> str:
    """What this treatment does, and whether that holds at every γ."""
    rows = treatments[treatments["treatment"] == name]
    lengths, half_times = (rows[rows["quantity"] == x] for x in ("mean_length", "half_time"))
    what = "measured length" if lengths["is_measured"].all() else "mean length"
    parts = _clauses(lengths, _OF_LENGTH, what), _clauses(half_times, _OF_TURNOVER, "half-time")
    sentence = f"With {name}, microtubules {', and '.join(filter(None, parts))}"
    both, doubts = treatments[treatments["treatment"].isin([CONTROL, name])], []
    both = both[both["estimate"].notna() | both["is_unbounded"]]
    if findings.hardly_grows(both):
        doubts.append(f"ends would grow for {percent(both['growing_share'].min())} of the time")
    if findings.is_often_impossible(both):
        doubts.append(
            f"up to {percent(both['impossible_share'].max())} of the draws are impossible"
        )
    if keys := findings.undoing(treatments, influence, name):
        doubts.append(f"{_named(influence, keys)} could undo part of it")
    return f"{sentence}. This is unsure, because {listed(doubts)}." if doubts else f"{sentence}."


def _sentence(where: str, text: str) -> str:
    """`where` is empty if it holds at every γ."""
    whole = f"{where}, {text[0].lower()}{text[1:]}" if where else text
    return f"{whole[0].upper()}{whole[1:]}"


def _on_the_draws(rows: "pd.DataFrame") -> Iterator[str]:
    """There is a row for each γ."""
    for column, what in (
        ("unbounded_share", "have no steady state, and count as infinitely long"),
        ("impossible_share", "fit no cell of this model, and are left out of the limits"),
    ):
        if len(own := rows[(rows["draws"] > 0) & (rows[column] > 0)]):
            where = _at(list(own["gamma"]), len(rows), "")
            yield _sentence(where, f"{_shares(own[column])} of the draws from the errors {what}.")


def cautions(treatments: "pd.DataFrame", name: str) -> Iterator[str]:
    """Beside one column's numbers."""
    rows = treatments[treatments["treatment"] == name]
    lengths = rows[rows["quantity"] == "mean_length"]
    noted = rows[rows["note"] != ""].drop_duplicates("gamma")
    for note, own in noted.groupby("note", sort=False):
        yield _sentence(_at(list(own["gamma"]), len(lengths), ""), note)
    if findings.hardly_grows(lengths.dropna(subset="estimate")):
        yield (
            "These rates and this paused share leave so little time for growth that a slight "
            "change in any would change the lengths many-fold. If your table gives other shares of "
            "time, it defines its frequencies in another way."
        )
    yield from _on_the_draws(lengths)
    too_much = rows[rows["exceeds_tubulin"] & rows["estimate"].notna()]
    needs = [
        f"{span(own['estimate'])} µm if {_HELD[held]} is held "
        f"{_at(list(own['gamma']), len(lengths), '')}".strip()
        for held, own in too_much.groupby("quantity", sort=False)
    ]
    if needs:
        yield (
            f"The polymer would be {', or '.join(needs)}. That is more tubulin than the cell was "
            f"given, by you or by assumption ({number(rows['total_tubulin'].iloc[0])} µm), but the "
            "lengths do not depend on that amount."
        )


def doubt_about_lengths(treatments: "pd.DataFrame", influence: "pd.DataFrame") -> str:
    """What could give two γ the same length, though the measured rates do not; or empty."""
    causes = ["the typed errors"] * findings.errors_overlap(treatments)
    return " or ".join(filter(None, [*causes, _named(influence, findings.blurring(influence))]))


def on_telling_gammas_apart(
    gammas: "pd.Series", lengths: "pd.Series", doubt: str, at_zero_length: str
) -> str:
    """For a cell whose length was not measured."""
    if at_zero_length == "wait":
        return (
            "Mean lengths count the microtubules that wait at length zero. A microscope misses "
            "those, so compare your own with the simulations' mean of nonzero lengths."
        )
    if not findings.lengths_differ(lengths):
        return ""
    first, last = (f"{number(lengths.iloc[i])} µm at γ = {gammas.iloc[i]:g}" for i in (0, -1))
    unless = f", though {doubt} could close that gap" if doubt else ""
    return (
        f"With the cell's own tubulin, the measured rates give {first} and {last}. So one measured "
        f"mean length would tell these two γ apart{unless}."
    )


def quantity_in(row: Any) -> str:
    """Of a row of `influence`."""
    quantity = row.quantity.removesuffix(f" ({row.treatment})")
    if quantity == TITRATED:
        return "the mean length with the most tubulin"
    if quantity == RISE:
        return "the factor by which tubulin raises the length"
    name = QUANTITIES[quantity.removesuffix("_ratio")]
    if row.treatment == CONTROL:
        return f"the control's {name}"
    return f"the ratio of {name} with {row.treatment}"


def _moving(row: Any) -> str:
    values = f"{span((row.least, row.most))} {row.unit}".strip()
    return f"from {range_in(row)}, it makes {quantity_in(row)} {values} at γ = {row.gamma:g}"


def titration_caveat(influence: "pd.DataFrame") -> str:
    """For a headline that gives the response to tubulin at the lowest and highest γ."""
    rises, lengths = (influence[influence["quantity"] == each] for each in (RISE, TITRATED))
    if row := findings.weightiest(rises[rises["key"].isin(findings.confounding(influence))]):
        folds = (
            f"{span(np.nan_to_num((x.at_low, x.at_high), nan=x.estimate), 2)} at γ = {x.gamma:g}"
            for x in rises[rises["key"] == row.key].iloc[[0, -1]].itertuples()
        )
        return (
            f"But {_named(influence, [row.key])} could undo that contrast: from {range_in(row)}, "
            f"it makes the length rise by a factor of {', and '.join(folds)}."
        )
    if (row := findings.weightiest(lengths)) and row.fold > findings.TELLING:
        return f"These lengths rest on {_named(influence, [row.key])}: {_moving(row)}."
    return ""


def what_it_rests_on(influence: "pd.DataFrame") -> Iterator[str]:
    """The assumed value that matters most to each part of the answer, and what would fix it."""
    is_control, quantity = influence["treatment"] == CONTROL, influence["quantity"]
    parts = {
        "the treatments' ratios": influence[~is_control],
        "the control's length and turnover": influence[quantity.isin(list(QUANTITIES))],
        "the response to tubulin": findings.of_the_titration(influence),
    }
    most = {part: rows["fold"].max() for part, rows in parts.items() if len(rows)}
    for place, part in enumerate(sorted(most, key=most.__getitem__, reverse=True)):
        row = findings.weightiest(parts[part])
        if row and (place == 0 or row.fold > findings.TELLING):
            yield (
                f"For {part}, the assumed value that matters most is the {row.meaning} "
                f"({row.key}): {_moving(row)}. To pin it down, measure {row.to_measure}."
            )
        else:
            bound = max(math.ceil(100 * (most[part] - 1)), 1)
            yield f"No assumed value moves {part} by over {bound} %."


def names_in(treatments: "pd.DataFrame") -> list[str]:
    """Without the control."""
    return [name for name in treatments["treatment"].unique() if name != CONTROL]


def titration_cautions(bands: "pd.DataFrame") -> Iterator[str]:
    return _on_the_draws(bands.drop_duplicates("gamma"))


def on_the_limits(treatments: "pd.DataFrame") -> str:
    if treatments["draws"].any():
        return "Limits, in brackets, hold 95 % of the draws from the errors that were typed."
    return "No errors were typed, so nothing here shows how far your own errors would move it."
