"""One condition's film, from its points to events and estimates."""

import math
from dataclasses import replace
from functools import cached_property

import pandas as pd
from scipy.special import chdtrc

from mtlength.units import amount_of
from mtlength_lab.findings import Check, Finding
from mtlength_lab.kinetics.films.likelihood import FilmLikelihood, Values
from mtlength_lab.kinetics.films.path import path_events
from mtlength_lab.kinetics.films.quantities import TwoStates
from mtlength_lab.kinetics.films.search import first_peak, fit_film, is_uneven
from mtlength_lab.kinetics.films.self_check import worst_misfit
from mtlength_lab.kinetics.films.uncertainty import Uncertainty, rate_by_length
from mtlength_lab.kinetics.length_or_age import AT_EDGE, why_untestable
from mtlength_lab.kinetics.phases import joined
from mtlength_lab.kinetics.screening import track_names
from mtlength_lab.kinetics.track_points import TRACK
from mtlength_lab.reading.data_section import TracksTable
from mtlength_lab.samples.sample import DirectTest, FromFrames
from mtlength_lab.statistics.intervals import MIN_VALUES, Estimate, too_few
from mtlength_lab.statistics.likelihood_profile import Z_95

# Mean phases, in frames: those to aim at, and those under which no number is given.
GOOD_GROWTH, GOOD_SHRINKAGE = 3, 1.5
_LEAST_GROWTH, _LEAST_SHRINKAGE = 2.4, 1.2  # about midway to 2 and 1, where rates are 10 % low
_MOST_NOISE = 0.5  # µm; more than this is movement that the frames cannot follow
_UNITS = {
    "growth_speed": "µm/min",
    "unpaused_growth_speed": "µm/min",
    "shrink_speed": "µm/min",
    "growth_duration": "min",
    "rescue_rate": "1/min",
    "paused_fraction": "",
    "stable_fraction": "",
    "tracking_noise": "µm",
}


class Film:
    """`points` rise with growth."""

    def __init__(self, table: TracksTable, points: pd.DataFrame, edge: float) -> None:
        self._table = table
        self._least_fall = amount_of(table.least_shrinkage) if table.least_shrinkage else 0.0
        is_length, from_start = table.kind == "lengths", bool(table.traced_from_start)
        film = self._film = FilmLikelihood(points, is_length, from_start, edge)
        peak, names = first_peak(film)
        self._why_no_gamma = self._catastrophes(self._events(film.path(peak), peak.values))[1]
        names += ["slope"] * (is_length and not self._why_no_gamma)
        self._fit = fit_film(film, peak.values, names)
        self.values, self._path = self._fit.peak.values, film.path(self._fit.peak)
        self.events = self._events(self._path, self.values)
        self._states = TwoStates(film, self.values, self._path, self._least_fall)

    def _events(self, frames: pd.DataFrame, values: Values) -> pd.DataFrame:
        events = path_events(frames, values["noise"])
        is_fall = events["phase"] == "shrinkage"
        if self._least_fall:
            is_fall &= -events["distance"] >= self._least_fall
        is_paused = events["phase"] == "pause"
        if self._table.pause_speed:
            is_paused = (
                events["distance"] <= amount_of(self._table.pause_speed) * events["duration"]
            )
        events["phase"] = "growth"
        events.loc[is_paused, "phase"] = "pause"
        events.loc[is_fall, "phase"] = "shrinkage"
        return joined(events, 3 * values["noise"] if self._film.is_length else -math.inf)

    def _catastrophes(self, events: pd.DataFrame) -> tuple[pd.Series, Finding | None]:
        """The length at each, and why they cannot show γ."""
        is_fall, is_later = events["phase"] == "shrinkage", events["trace"].duplicated()
        ends = events["start_position"][is_fall & is_later]
        ends = ends[ends < AT_EDGE * self._film.edge]
        starts = events["start_position"][is_later & is_fall.shift(fill_value=False)]
        gains = events["distance"][is_later & (events["phase"] == "growth")]
        return ends, why_untestable(starts, gains, len(ends))

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        return Uncertainty(self._film, self._fit)

    @cached_property
    def _fault(self) -> Finding | None:
        """Why the film gives no number."""
        return self._too_slow() or self._misfit()

    def _misfit(self) -> Finding | None:
        values, spans = self.values, self._path.groupby("trace")["span"].sum()
        growth = min(self._states.time_to_fall(values), spans.max())
        chance = math.sqrt(2 * values["wandering"] * growth + 2 * values["noise"] ** 2)
        if values["growth_speed"] * growth < 2 * chance:
            return Finding(Check.ENDS_ONLY_WANDER)
        misfit = worst_misfit(self._film, self._fit.peak, self._path, growth)
        if not (misfit and misfit.excess > 1):
            return None
        names = self._names[[*misfit.tracks]].tolist()
        return Finding(Check.FILM_MISFIT, **misfit._asdict() | {"tracks": names})

    @property
    def _names(self) -> pd.Series:
        return track_names(self._path.groupby("whole")[TRACK].first())

    @property
    def odd_tracks(self) -> pd.Index:
        """The numbers of those that its fault names."""
        named, names = self._fault.facts.get("tracks", []) if self._fault else [], self._names
        return names.index[names.isin(named)]

    @property
    def _hides_pauses(self) -> bool:
        if self.values["pause_rate"]:
            return self._states.has_brief_pauses
        return is_uneven(self._film, self.values)

    def _too_slow(self) -> Finding | None:
        if self.values["noise"] > _MOST_NOISE:
            return Finding(Check.FRAMES_SCATTER, noise=self.values["noise"])
        if not (self.events["phase"] == "shrinkage").any():
            return None
        frame, growth = self._film.frame, self._states.time_to_fall(self.values)
        shrinkage = self._states.time_falling(self.values)
        if growth >= _LEAST_GROWTH * frame and shrinkage >= _LEAST_SHRINKAGE * frame:
            return None
        needed = min(growth / GOOD_GROWTH, shrinkage / GOOD_SHRINKAGE)
        return Finding(Check.FRAMES_TOO_SLOW, seconds=60 * frame, needed=60 * needed)

    @property
    def noise(self) -> float | None:
        """None if the film cannot give that, or anything else."""
        return None if self._fault else self._states.tracking_noise(self.values)

    def _estimate(self, name: str, end: str, rows: pd.DataFrame) -> Estimate:
        spread = self._uncertainty
        interval = "t interval between cells" if spread.counts_cells else "Wald interval"
        method = f"likelihood of the frames; {interval}"
        row = Estimate.of(f"{name}_{end}", _UNITS[name], rows, method)
        if self._fault:
            return row.flagged(self._fault)
        if "paused" in name and self._hides_pauses:
            return row.flagged(Finding(Check.PAUSES_UNRESOLVED))
        if name == "growth_duration" and not rows["finished"].any():
            return row.flagged(Finding(Check.NONE_FINISHED))
        if len(rows) < MIN_VALUES:
            return row.flagged(too_few(len(rows)))
        quantity = getattr(self._states, name)
        best, error = quantity(self.values), spread.error(quantity)
        if name == "rescue_rate" and (expected := best * self._states.time_shrinking) < 1:
            upper = (1.9 * expected - math.log(0.025)) / self._states.time_shrinking
            method = "likelihood of the frames, with hardly a rescue; Poisson limit"
            return replace(row, estimate=best, lower=0.0, upper=upper, method=method)
        if name == "tracking_noise" and self._film.added_noise:
            return replace(row, estimate=best, method="too little to measure well")
        if not best > 0:
            return row.flagged(Finding(Check.MEAN_NOT_POSITIVE, mean=best))

        def log_of(values: Values) -> float:
            return math.log(max(quantity(values), best / 1e3))

        _, lower, upper = (math.exp(min(x, 30)) for x in spread.interval(log_of))
        return replace(row, estimate=best, lower=lower, upper=upper, standard_error=error)

    def _steps(self, duration: Estimate, rows: pd.DataFrame) -> Estimate:
        """They are the shape of the durations, once any rise with length is allowed for."""
        quantity = duration.quantity.replace("duration", "duration_shape")
        method = "steps to a catastrophe, by the likelihood of the frames; profile interval"
        row = Estimate.of(quantity, "", rows, method)
        if not duration.estimate > 0:
            return row.flagged(*duration.findings)
        heights = {steps: peak.height for steps, peak in self._fit.by_steps.items()}
        steps, top = self._fit.peak.steps, max(heights.values())
        near = [steps, *(each for each, height in heights.items() if height > top - Z_95**2 / 2)]
        row = replace(row, estimate=steps, lower=min(near), upper=max(near))
        if steps == 1:
            return row
        p_value = float(chdtrc(1, 2 * (top - heights[1])))
        return row.flagged(Finding(Check.NOT_EXPONENTIAL, shape=steps, p_value=p_value))

    def _direct_test(self) -> DirectTest | Finding:
        if why := self._fault or self._why_no_gamma:
            return why
        gamma, peak = self._uncertainty.interval(self._states.gamma), self._fit.peak
        ends = self._catastrophes(self.events)[0]
        rates = rate_by_length(self._film, peak, self._states.is_growing, ends)
        return DirectTest(gamma, self._uncertainty.p_value(gamma), peak.steps, len(ends), rates)

    def fitted(self, name: str, end: str, rows: pd.DataFrame) -> FromFrames | None:
        """In place of what these events would give of a quantity. None if they are to be used."""
        may_pause = (
            self.values["pause_rate"] or self._hides_pauses
        ) and not self._table.pause_speed
        if "paused" in name and not (may_pause or self._fault):
            return None
        row, cells = self._estimate(name, end, rows), None
        if self._uncertainty.counts_cells and not math.isnan(row.standard_error):
            cells = self._uncertainty.cell_values(getattr(self._states, name)).clip(lower=0)
        if name == "growth_speed":
            return FromFrames((row, self._estimate("tracking_noise", end, rows)), cells)
        if name == "growth_duration":
            direct = self._direct_test() if self._film.is_length else None
            return FromFrames((row, self._steps(row, rows)), cells, direct)
        return FromFrames((row,), cells)
