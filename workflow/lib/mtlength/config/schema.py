"""A config's sections, with the paper's values as their defaults. See docs/reference/config.md."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    TypeAdapter,
    WrapSerializer,
    create_model,
    model_serializer,
    model_validator,
)

from mtlength.config.keys import (
    ABSENT,
    CATASTROPHE,
    DESCRIBING,
    DURATION,
    FASTEST,
    KEYS,
    MEAN_LENGTH,
    MINUS,
    OF_A_NEURITE,
    PLUS,
    RESCUE,
    SWITCHING,
    by_key,
    with_values,
)
from mtlength.config.layers import is_spelled_out, unchosen
from mtlength.config.paths import home_expanded
from mtlength.config.presets import FLY, TYPED, Origin, default_of, preset_named
from mtlength.config.spreads import Spread
from mtlength.config.titration import Levels, Plan
from mtlength.config.values import (
    AS_SET,
    Count,
    Name,
    NonNegative,
    NonNegatives,
    Section,
    Whole,
    as_list,
    if_given,
    type_of,
)
from mtlength.model.observables.ensemble import TAGGINGS, Tagging
from mtlength.model.parameters import Model, Protocol
from mtlength.model.pauses import Pauses, Transitions
from mtlength.model.targets import PAPER_GROWTH_FACTOR, MeasuredEnd, Targets

FORMAT_VERSION = 1


def _section(name: str, place: str, /, **others: Any) -> Any:
    """A class with these fields, and one for each of the KEYS that lie directly in this place."""
    declared: dict[str, Any] = {
        field: (type_of(each), if_given() if each.if_used else default_of(key))
        for key, each in (KEYS | OF_A_NEURITE).items()
        for parent, _, field in [key.rpartition(".")]
        if parent == place and field not in others
    }
    return create_model(name, __base__=Section, __module__=__name__, **others | declared)


def _only_what_is_used(minus: Any, dump: Any) -> Any:
    """An end that treadmills has no other value, but only the class's placeholders."""
    values = dump(minus)
    if minus is None or minus.treadmilling is None:
        return values
    return {name: values[name] for name in values if name in minus.model_fields_set}


def transitions_of(end: Any) -> Transitions | None:
    return end.transitions and Transitions(**dict(end.transitions))


def _pauses_of(end: Any) -> Pauses | None:
    rates = end and transitions_of(end)
    return rates and rates.pauses(end.catastrophe_rate or rates.catastrophe_rate)


def _named_or_number(value: Any) -> Any:
    if value in ("all", "lowest", "baseline", "highest"):
        return value
    try:
        return TypeAdapter(NonNegative).validate_python(value)
    except ValueError:
        raise ValueError("it must be all, lowest, baseline, highest or a grid value") from None


Choices = Annotated[
    tuple[Annotated[str | float, BeforeValidator(_named_or_number)], ...], BeforeValidator(as_list)
]

SixRates: Any = _section("SixRates", f"{PLUS}.transitions")
PlusEnd: Any = _section("PlusEnd", PLUS, transitions=(SixRates | None, if_given()))
MinusEnd: Any = _section("MinusEnd", MINUS, transitions=(SixRates | None, if_given()))
Measured: Any = _section(
    "Measured",
    "measured",
    plus=(PlusEnd, PlusEnd()),
    minus=(Annotated[MinusEnd | None, WrapSerializer(_only_what_is_used)], MinusEnd()),
)
CellSettings: Any = _section("CellSettings", "cell")
Calibration: Any = _section("Calibration", "calibration")
Simulation: Any = _section(
    "Simulation", "simulation", replicates=(Count, 10), shard_size=(Count, 20_000)
)
Photoconversion: Any = _section(
    "Photoconversion", "photoconversion", place=(Literal["fullest", "anywhere"] | None, if_given())
)
Grid: Any = _section("Grid", "grid")
Trajectories: Any = _section(
    "Trajectories",
    "trajectories",
    gamma=(Choices, ("all",)),
    total_tubulin=(Choices, ("lowest", "baseline", "highest")),
)
Unregulated: Any = _section("Unregulated", "unregulated")
Convergence: Any = _section("Convergence", "convergence")
FilmSettings: Any = _section("FilmSettings", "neurite.film")
NeuriteSettings: Any = _section(  # config/neurite.py has its defaults
    "NeuriteSettings",
    "neurite",
    length=(type_of(OF_A_NEURITE["neurite.length"]), ...),
    base=(Literal["stall", "catastrophe"] | None, if_given()),
    tip=(Literal["stall", "catastrophe"] | None, if_given()),
    templated=(bool | None, if_given()),
    film=(FilmSettings | None, if_given()),
)


class Sweep(Section):
    values: NonNegatives | None = None
    factors: NonNegatives | None = None

    @model_validator(mode="after")
    def _has_one_list(self) -> Self:
        if (self.values is None) == (self.factors is None):
            raise ValueError("give either values or factors")
        return self


class Change(Section):
    value: NonNegative | None = None
    factor: NonNegative | None = None


class Step(Section):
    """A time, and a Change under the name of each parameter."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Change]

    time: NonNegative


def _steps(given: Any) -> Any:
    return [given] if isinstance(given, dict) else given


class Validation(Section):
    replicates: Annotated[Count, Field(ge=20, le=50_000)] = 1000


class Data(Section):
    """Under each kind, a table or a list of them. Whoever reads the files checks their keys."""

    growth: Any = None
    shrink_speeds: Any = None
    tracks: Any = None
    lengths: Any = None
    photoconversion: Any = None

    def tables(self) -> dict[str, Any]:
        """By their keys in the config. Of two that cannot be pooled, the first is used."""
        tables: dict[str, Any] = {}
        for name, given in self:
            if isinstance(given, list | tuple):
                tables |= {f"data.{name}[{n}]": each for n, each in enumerate(given, start=1)}
            elif given is not None:
                tables[f"data.{name}"] = given
        return tables


def _describing(key: str) -> str:
    if key not in DESCRIBING:
        raise ValueError("it must be a key of `measured` or `cell`, such as measured.mean_length")
    return key


class FitSettings(Section):
    draws: Annotated[Count, Field(ge=20, le=10_000)] = 100
    typed: Annotated[
        tuple[Annotated[str, AfterValidator(_describing)], ...], BeforeValidator(as_list)
    ] = ()
    control: Name | None = None
    tubulin: Levels | None = if_given()


SampleSize = Annotated[Count, Field(ge=10, le=100_000)]


class Proof(Section):
    data_sets: Annotated[Count, Field(le=5000)] = 200
    lengths: SampleSize = 300
    power_lengths: Annotated[tuple[SampleSize, ...], *AS_SET] = (30, 100)


def _formats(given: Any) -> Any:
    return [str(name).lower().removeprefix(".") for name in as_list(given)]


class FigureSettings(Section):
    formats: Annotated[
        tuple[Literal["pdf", "png", "svg"], ...], *AS_SET, BeforeValidator(_formats)
    ] = ("pdf", "png")
    style: Name | None = if_given()


def _folder(name: str) -> str:
    if set(name) & set("{}\n\r\0"):
        raise ValueError("Snakemake cannot use a path with braces or line breaks; rename it")
    return str(home_expanded(name))


def _known_format(version: int) -> int:
    if version > FORMAT_VERSION:
        raise ValueError(f"this release reads up to {FORMAT_VERSION}; upgrade mtlength")
    return version


class Config(Section):
    format_version: Annotated[Count, AfterValidator(_known_format)] = FORMAT_VERSION
    results_dir: Annotated[Name, AfterValidator(_folder)] = "results"
    seed: Whole = 2310
    preset: str | None = if_given()
    measured: Measured = Measured()
    cell: CellSettings = CellSettings()
    calibration: Calibration = Calibration()
    simulation: Simulation = Simulation()
    photoconversion: Photoconversion = Photoconversion()
    grid: Grid = Grid()
    trajectories: Trajectories = Trajectories()
    unregulated: Unregulated = Unregulated()
    convergence: Convergence = Convergence()
    treatments: dict[Name, Any] | None = if_given()  # as typed; see config/treatments.py
    perturbations: dict[str, Sweep] | None = None
    interventions: dict[str, Annotated[tuple[Step, ...], BeforeValidator(_steps)]] | None = None
    neurite: NeuriteSettings | None = if_given()
    validation: Validation = Validation()
    data: Data = Data()
    fit: FitSettings = FitSettings()
    plan: Plan = Field(default=Plan(), exclude_if=lambda plan: plan == Plan())
    proof: Proof = Proof()
    figures: FigureSettings = Field(
        default=FigureSettings(), exclude_if=lambda figures: figures == FigureSettings()
    )
    custom: dict[str, Any] = Field(default_factory=dict)  # for a study's own rules
    # By dotted key, the values that nobody typed. A recorded config needs it to be read as it was.
    filled_in: dict[str, Any] | None = Field(default=None, exclude=True)
    _origins: dict[str, Origin] = PrivateAttr()
    _notes: tuple[str, ...] = PrivateAttr(())
    _spreads: dict[str, Spread] = PrivateAttr({})

    def model_post_init(self, context: Any) -> None:
        """What is passed to the class is typed. `load_config` knows better, and then says so."""
        given = {
            name: value.model_dump(exclude_unset=True) if isinstance(value, Section) else value
            for name, value in self
            if name in self.model_fields_set
        }
        typed = by_key(given).keys() - (unchosen(given) if is_spelled_out(given) else [])
        flys = preset_named(FLY).origins
        moves = MINUS in self.dynamic_ends
        flys = {key: flys[key] for key in flys if moves or not key.startswith(MINUS)}
        origins = flys | dict.fromkeys(typed | (flys.keys() & self.fit.typed), TYPED)
        self._origins = origins if self.preset in (None, FLY) else {}  # which it cannot apply

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A value that is changed in the copy is typed there."""
        copy, before = super().model_copy(update=update, deep=deep), self.by_key()
        changed = [key for key, value in copy.by_key().items() if value != before.get(key, ABSENT)]
        copy._origins = self._origins | dict.fromkeys(changed, TYPED)
        copy._spreads = {key: each for key, each in self._spreads.items() if key not in changed}
        return copy

    def with_origins(
        self,
        origins: dict[str, Origin],
        notes: tuple[str, ...] = (),
        spreads: dict[str, Spread] | None = None,
    ) -> Self:
        copy = super().model_copy()
        copy._origins, copy._notes, copy._spreads = origins, notes, spreads or {}
        return copy

    @property
    def spreads(self) -> dict[str, Spread]:
        """The errors that were typed with values under `measured`, by their dotted keys."""
        return self._spreads

    @property
    def origins(self) -> dict[str, Origin]:
        """Of the values that describe the cell or depend on its scales, by their dotted keys."""
        return self._origins

    @property
    def notes(self) -> tuple[str, ...]:
        """On written values that were not used, or that may not have been meant."""
        return self._notes

    @property
    def typed(self) -> frozenset[str]:
        return frozenset(key for key, origin in self.origins.items() if origin == TYPED)

    def by_key(self) -> dict[str, Any]:
        """The values of those of the KEYS that are in use."""
        sections = {name: each for name, each in self if isinstance(each, Section)}
        return by_key({name: sections[name].model_dump() for name in sections.keys() - {"data"}})

    @model_serializer(mode="wrap")
    def _as_recorded(self, dump: Any) -> Any:
        """Read again, it gives the same values with the same origins.

        The paper's study records only the keys that it always has, which any release can read.
        """
        settings = dump(self)
        if self.preset is None and self.simulation.start == "empty":
            settings.get("simulation", {}).pop("start", None)
        typed = self.typed
        filled_in = {key: value for key, value in by_key(settings).items() if key not in typed}
        if is_spelled_out(settings) and (self.preset or list(filled_in) != unchosen(settings)):
            settings["filled_in"] = filled_in
        with_errors = by_key(settings).keys() & self.spreads
        return with_values(settings, {key: self.spreads[key].as_typed for key in with_errors})

    def has_the_values_of(self, other: "Config") -> bool:
        is_alike = dict(self, filled_in=None) == dict(other, filled_in=None)
        return is_alike and self.spreads == other.spreads

    def __eq__(self, other: object) -> bool:
        """A fit relies only on what was typed, so that must be the same too."""
        if not isinstance(other, Config):
            return False
        return self.has_the_values_of(other) and self.typed == other.typed

    def __hash__(self) -> int:
        """So that a config can key a cache. pydantic's own would fail on the mappings."""
        return hash((self.targets, self.protocol, self.grid, self.typed))

    @property
    def growth_factor(self) -> float:
        """With data, a maximum speed that the user never gave does not stand in their way."""
        factor = self.measured.plus.growth_speed / self.measured.plus.max_growth_speed
        if factor >= 1 and self.data.tables() and self.origins.get(FASTEST, TYPED).is_default:
            return PAPER_GROWTH_FACTOR
        return factor

    @property
    def dynamic_ends(self) -> dict[str, Any]:
        """Those that both grow and shrink, by their places in a config."""
        plus, minus = self.measured.plus, self.measured.minus
        return {PLUS: plus, MINUS: minus} if minus and minus.treadmilling is None else {PLUS: plus}

    @property
    def minus_rate(self) -> float | None:
        """The minus end's catastrophe rate, if it has been given."""
        return self.measured.minus and self.measured.minus.catastrophe_rate

    @property
    def targets(self) -> Targets:
        plus, minus = self.measured.plus, self.dynamic_ends.get(MINUS)

        def measured(end: PlusEnd | MinusEnd) -> MeasuredEnd:
            return MeasuredEnd(end.growth_speed, end.growth_duration, end.shrink_speed)

        return Targets(
            plus=measured(plus),
            minus=measured(minus) if minus else None,
            minus_rescue_rate=minus and minus.rescue_rate,
            pauses_plus=_pauses_of(plus),
            pauses_minus=_pauses_of(minus),
            treadmilling=(self.measured.minus and self.measured.minus.treadmilling) or 0.0,
            growth_factor=self.growth_factor,
            mean_length=self.measured.mean_length,
            at_zero_length=self.simulation.at_zero_length,
            **self.cell.model_dump(include={item.name for item in fields(Targets)}),
        )

    @property
    def switching(self) -> tuple[str, str]:
        """The two keys that were given, of the plus end's rates and what can stand for them."""
        values = by_key({"measured": self.measured.model_dump()})
        given = [x for x in SWITCHING if x in values and not self.origins.get(x, TYPED).is_implied]
        # A Config that was made by hand has a duration and a length beside any rates.
        first, *_ = (x for x in (CATASTROPHE, DURATION, MEAN_LENGTH) if x in given)
        return first, RESCUE if RESCUE in given else MEAN_LENGTH

    def targets_at(self, gamma: float) -> Targets:
        """A measured rescue rate holds at every γ. Without one, the mean length does."""
        plus, (first, second) = self.measured.plus, self.switching
        if gamma and second != RESCUE:
            return self.targets
        return replace(
            self.targets,
            catastrophe_rate=plus.catastrophe_rate,
            rescue_rate=plus.rescue_rate,
            kept_with_rescue=first.rpartition(".")[2] if gamma else "",
        )

    @property
    def protocol(self) -> Protocol:
        return Protocol(
            **self.simulation.model_dump(exclude={"at_zero_length", "shard_size"}),
            tagging_time=self.photoconversion.time,
            window=self.photoconversion.window,
            seed=self.seed,
        )

    @property
    def tagging(self) -> Tagging:
        """The turnover that is shown. Every run records both kinds."""
        default = "fullest" if self.preset in (None, FLY) else "anywhere"
        return TAGGINGS[self.photoconversion.place or default]

    @property
    def uncalibrated_model(self) -> Model:
        """At γ = 0, with placeholders for the values that calibration finds.

        No size or cost depends on those, and nor does a run that sets its own rescue rates and
        has unlimited tubulin.
        """
        return self.targets.model(0, rescue_rate=1, free=1).replace(protocol=self.protocol)

    def chosen(self, axis: str, choices: tuple[str | float, ...]) -> tuple[float, ...]:
        """The values of `gamma` or `total_tubulin` that words such as `lowest` stand for.

        The baseline is the cell's own tubulin, and the middle γ.
        """
        grid = getattr(self.grid, axis)
        baseline = self.cell.total_tubulin if axis == "total_tubulin" else grid[len(grid) // 2]
        named = {"all": (*grid, baseline), "lowest": grid[:1], "highest": grid[-1:]}
        named["baseline"] = (baseline,)
        values = (named[choice] if isinstance(choice, str) else (choice,) for choice in choices)
        return tuple(sorted({value for group in values for value in group}))
