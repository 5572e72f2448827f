"""Tables with a measurement in each row: growth events, shrink speeds and lengths."""

import re
from collections.abc import Iterator

import pandas as pd
from scipy.special import bdtrc

from mtlength.measurements.reading.tidy import BLANKS, SMALLEST, Rows
from mtlength.measurements.samples import LENGTHS, Reading, Sample, frame_interval_of
from mtlength.measurements.sources import Growth, Lengths, ShrinkSpeeds
from mtlength.measurements.units import amount_of

_ENDS = {
    **dict.fromkeys(("plus", "+", "p"), "plus"),
    **dict.fromkeys(("minus", "-", "−", "–", "m"), "minus"),
}
_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "1,0", "wahr", "vrai"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "0,0", "falsch", "faux"), False),
}
# For each of the two flags: its own words, and the names of columns in which yes means no.
_OUTCOMES = {
    "finished": {
        **dict.fromkeys(("finished", "complete", "catastrophe"), True),
        **dict.fromkeys(("unfinished", "incomplete", "censored"), False),
    },
    "started": {"started": True, "censored": False},
}
_CUT = r"(?<!un)(?<!not.)censor|incomplete|truncat|ongoing"
_OPPOSITES = {
    "finished": re.compile(rf"{_CUT}|unfinish|not.?(?:finish|complete)", re.I),
    "started": re.compile(
        rf"{_CUT}|already|before|under.?way|pre.?exist|not.?(?:start|seen)", re.I
    ),
}
_NOT_STEADY_STATE = re.compile(
    r"catastroph|\bat.(?:cat|rescue)\b|excursion|comet|displacement"
    r"|\b(?:run|growth|track|shrink\w*|max\w*).?(?:length|distance)",
    re.I,
)


def read_growth(key: str, table: Growth, reading: Reading) -> None:
    rows = Rows(key, table, words=("end", "started", "finished"))
    frame = rows.frame
    if table.duration:
        _keep_positive(rows, "duration")
        minutes = rows.scaled("duration")
    if table.speed:
        notes = {"are negative, and kept as noise": _keep_noise(rows, "speed")}
        for end, events in _by_end(rows, "speed"):
            if table.duration and (times := minutes[events.index]).notna().all():
                events = events.assign(amount=events.pop("value") * times, weight=times)
            reading.samples.append(Sample(f"growth_speed_{end}", key, events))
        if table.duration:
            notes["have no duration, so speeds are not weighted"] = minutes.isna()
        reading.usage += rows.usage("growth_speed", "speed", notes)
    if table.duration:
        scale = table.scale(table.duration)
        limit = _detection_limit(rows, "duration", table.duration.detection_limit, reading)
        rows.skip("duration", ~_flags(rows, "started"), "already under way when the film began")
        frame["started"], frame["finished"] = True, _flags(rows, "finished")
        given = table.frame_interval and amount_of(table.frame_interval)
        for end, events in _by_end(rows, "duration"):
            reading.samples.append(
                Sample(
                    f"growth_duration_{end}",
                    key,
                    events,
                    limit=None if limit is None else limit * scale,
                    frame_interval=frame_interval_of(events["value"], given or 0, bool(limit)),
                    limit_key=f"{key}.duration.detection_limit",
                    unit=table.duration.unit,
                    scale=scale,
                )
            )
        unfinished = {"are unfinished (censored)": ~frame["finished"]}
        reading.usage += rows.usage("growth_duration", "duration", unfinished)


def read_shrink_speeds(key: str, table: ShrinkSpeeds, reading: Reading) -> None:
    rows = Rows(key, table, words=("end",))
    frame = rows.frame
    # Some programs give shrinkage a minus sign.
    balance = frame["value"].gt(0).astype(int) - frame["value"].lt(0)
    turned = balance.groupby(frame["file"]).transform("sum") < 0
    frame.loc[turned, "value"] *= -1
    notes = {
        "have their sign turned, as most were negative": turned,
        "have the other sign, and are kept as noise": _keep_noise(rows, "value"),
    }
    for end, events in _by_end(rows, "value"):
        reading.samples.append(Sample(f"shrink_speed_{end}", key, events))
    reading.usage += rows.usage("shrink_speed", "value", notes)


def read_lengths(key: str, table: Lengths, reading: Reading) -> None:
    rows = Rows(key, table)
    _keep_positive(rows, "value")
    limit = _detection_limit(rows, "value", table.detection_limit, reading) or 0.0
    reading.usage += rows.usage("lengths", "value", {})
    doubt = ""
    if _NOT_STEADY_STATE.search(rows.title("value").replace("_", " ")):
        doubt = (
            f"The column {rows.title('value')!r} seems to hold lengths at catastrophe or distances "
            "grown. Those are not a sample of the steady state, which needs every microtubule "
            "measured at one moment. If that is what they are, rename the column."
        )
    elif any(wanted.below is not None for wanted in rows.bounds("value")):
        doubt = "`where` leaves out the longest lengths, which narrows them as a γ would."
    lengths = rows.frame.assign(value=rows.scaled("value")).dropna(subset="value")
    scale = table.scale(table)
    reading.samples.append(
        Sample(
            LENGTHS,
            key,
            lengths,
            limit=limit * scale,
            unit=table.unit,
            scale=scale,
            doubt=doubt,
        )
    )


def _keep_positive(rows: Rows, name: str) -> None:
    rows.refuse(name, rows.frame[name] < 0, "is negative")
    rows.skip(name, rows.frame[name] < SMALLEST, "zero")


def _keep_noise(rows: Rows, name: str) -> pd.Series:
    """Marks the negative speeds. Leaving out one side of the noise would bias the mean."""
    speeds = rows.frame[name]
    negative = speeds < 0
    if not negative.any():
        rows.skip(name, speeds < SMALLEST, "zero")
        return negative
    middle, count = speeds.median(), int(negative.sum())
    scatter = 1.48 * (speeds - middle).abs().median()
    # Noise is not far out, and throws as many readings above twice the middle as below zero.
    far = negative & (speeds < min(-middle, middle - 6 * scatter))
    lopsided = bdtrc(count - 1, count + int((speeds > 2 * middle).sum()), 0.5) < 0.001
    share = count / speeds.count()
    if far.any() or share > 0.45 or (share > 0.1 and lopsided):
        raise rows.error(
            (far if far.any() else negative).idxmax(),
            name,
            f"{count} of {speeds.count()} speeds have the wrong sign, too many or too large to be "
            "noise. If the table mixes growth and shrinkage, choose one with `where`.",
        )
    return negative


def _detection_limit(rows: Rows, name: str, limit: float | None, reading: Reading) -> float | None:
    """In the column's unit. A lower bound in `where` is one too."""
    for wanted in rows.bounds(name):
        if wanted.above is not None and wanted.above >= (limit or 0):
            limit = wanted.above * (1 + 1e-9)
        if wanted.below is not None:
            biased = f"{rows.key}.where leaves out the highest values, so their mean is too low."
            reading.findings.append(("Warning", biased))
    if limit:
        rows.skip(name, rows.frame[name] < limit, "under the detection limit")
    return limit


def _by_end(rows: Rows, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows that have a number, with that as `value` in µm and minutes."""
    frame, ends = rows.frame, "plus"
    if "end" in frame:
        words = frame["end"].str.casefold()
        rows.skip(name, words.isin(BLANKS), "with no end")
        ends = words.str.replace(r"(?<=.)[ _-]?end$|[()]", "", regex=True).map(_ENDS)
        for index in frame.index[ends.isna() & frame[name].notna()][:1]:
            problem = f"{frame['end'][index]!r} is not an end. Write plus or minus (or + or -)."
            raise rows.error(index, "end", problem)
    measured = frame.assign(value=rows.scaled(name), end=ends).dropna(subset="value")
    return reversed(list(measured.groupby("end")))


def _flags(rows: Rows, name: str) -> pd.Series:
    """`started` or `finished`, which is true where the table does not say."""
    frame = rows.frame
    if name not in frame:
        return pd.Series(True, frame.index)
    meanings = _OUTCOMES[name]
    if _OPPOSITES[name].search(rows.title(name)):
        remedy = (
            f"The column's name suggests that yes means not {name}. Write {name} or censored, "
            f"or give a column called {name.title()} in which yes means that this was seen."
        )
    else:
        meanings = meanings | _YES_NO
        remedy = f"Write yes or no (or true/false, 1/0, {name}/censored) for every event."
    flags = frame[name].str.casefold().map(meanings)
    # Blanks are refused, not skipped: people often mark only one kind of event.
    for index in frame.index[flags.isna() & frame["duration"].notna()][:1]:
        shown = repr(frame[name][index]) if frame[name][index] else "an empty cell"
        raise rows.error(index, name, f"{shown} does not say if growth {name}. {remedy}")
    return flags.ne(False)
