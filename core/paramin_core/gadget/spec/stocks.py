"""A stock and its processes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from paramin_core.errors import Where
from paramin_core.gadget.spec.formulas import Formula, Function, Variable
from paramin_core.gadget.spec.frame import Floats, Indices, LengthGrid
from paramin_core.gadget.spec.predation import Predator, Prey

GrowthTable = Mapping[tuple[int, int, int], Formula]  # (step, area, growth group); absent means 0


@dataclass(frozen=True, eq=False)
class ReferenceWeights:
    """Weight by length. It spans the mid-lengths of every grid that needs it."""

    lengths: Floats
    weights: Floats
    where: Where

    def at(self, lengths: Floats) -> Floats:
        return np.interp(lengths, self.lengths, self.weights)


@dataclass(frozen=True, eq=False)
class Growth:
    function: str  # one of GROWTH or WEIGHT_GROWTH
    parameters: tuple[Variable, ...]  # growthparameters, or wgrowthparameters
    length_parameters: tuple[Variable, ...]  # lgrowthparameters
    year_effects: tuple[Formula, ...]  # weightvbexpanded: one per year of the run,
    step_effects: tuple[Formula, ...]  # per step of the year,
    area_effects: tuple[Formula, ...]  # and per area of the stock, in its own order
    length_table: GrowthTable  # fromfile
    weight_table: GrowthTable  # fromfile, lengthvb and lengthpower
    beta: Formula
    max_jump: int  # at least 1, and already cut to the number of growth groups
    where: Where


@dataclass(frozen=True)
class NormalCohort:
    """10,000 * factor fish, normally distributed over length."""

    step: int  # 0 for initial conditions
    area: int
    age: int
    factor: Formula  # initial conditions: (* areafactor agefactor); renewal: the number
    mean_length: Formula
    stddev: Formula
    weight: tuple[Formula, ...]  # normalcond: (relative condition,); normalparam: (alpha, beta)
    where: Where


@dataclass(frozen=True)
class CountedCell:
    step: int
    area: int
    age: int
    length: int  # a group of the block's own grid
    number: Formula
    weight: float
    where: Where


@dataclass(frozen=True)
class Cohorts:
    """Initial conditions, or renewal. All rows lie in the stock's areas and ages, and add up.

    Already applied: a repeated row replaces the earlier one where it does so in Gadget; the bug
    that shifts initial factors between ages; and the bug that loses older numberfile recruits.
    """

    form: str  # normalcond, normalparam or numbers
    grid: LengthGrid  # overlaps the stock's, and is no finer
    stddev_multiplier: Formula  # `sdev`; 1 for renewal
    normal: tuple[NormalCohort, ...]
    counted: tuple[CountedCell, ...]
    where: Where


@dataclass(frozen=True)
class Target:
    """A stock that receives fish. Targets are distinct and come in `ModelSpec.stocks` order."""

    stock: int  # it lives on the areas concerned, but may lack some ages and lengths
    ratio: Formula
    where: Where


@dataclass(frozen=True)
class Maturity:
    function: str  # one of MATURITIES
    targets: tuple[Target, ...]
    parameters: tuple[Variable, ...]  # coefficients; for fixedlength, a length per listed step
    steps_of_year: tuple[int, ...]  # in file order; every step for continuous
    where: Where


@dataclass(frozen=True)
class Transition:
    targets: tuple[Target, ...]
    step_of_year: int
    where: Where


@dataclass(frozen=True)
class Straying:
    steps_of_year: tuple[int, ...]
    areas: tuple[int, ...]  # among the stock's
    targets: tuple[Target, ...]
    proportion: Function  # one of SELECTIONS
    where: Where


@dataclass(frozen=True)
class Spawning:
    steps_of_year: tuple[int, ...]
    areas: tuple[int, ...]  # among the stock's
    first_year: int
    last_year: int
    targets: tuple[Target, ...]  # none for onlyparent
    proportion: Function  # these three are SELECTIONS
    mortality: Function
    weight_loss: Function
    recruitment: Function | None  # one of RECRUITMENTS; None for onlyparent
    stock_parameters: tuple[Variable, ...]  # mean length, deviation, alpha, beta; or none
    where: Where


@dataclass(frozen=True)
class MigrationMatrix:
    name: str
    # [to][from], in the order of the stock's areas. Missing ratios are already filled in.
    entries: tuple[tuple[Formula, ...], ...]
    where: Where


@dataclass(frozen=True, eq=False)
class MatrixMigration:
    matrices: tuple[MigrationMatrix, ...]  # those that are used, in file order
    schedule: Indices  # [step] -> matrix, or -1 for no migration
    where: Where


@dataclass(frozen=True, eq=False)
class Region:
    area: int
    rectangles: Floats  # [rectangle] -> south, west, north, east; their total surface is positive
    where: Where


@dataclass(frozen=True)
class DiffusionMigration:
    diffusion: Variable
    drift_x: Variable
    drift_y: Variable
    anisotropy: Formula  # `lambda`: a constant, since Gadget never updates a switch there
    regions: tuple[Region, ...]  # exactly one for each of the stock's areas, in file order
    where: Where


@dataclass(frozen=True, eq=False)
class Stock:
    name: str
    areas: tuple[int, ...]  # distinct, at least one, in the order of `livesonareas`
    min_age: int
    max_age: int
    grid: LengthGrid  # evenly spaced
    growth_grid: LengthGrid  # `growthandeatlengths`: covers the grid, and is no finer
    reference_weights: ReferenceWeights | None  # None if nothing needs them
    growth: Growth | None
    natural_mortality: tuple[Variable, ...] | Function  # one per age, or a selection by age
    prey: Prey | None
    predator: Predator | None
    initial: Cohorts
    migration: MatrixMigration | DiffusionMigration | None
    maturity: Maturity | None  # only with growth
    transition: Transition | None
    renewal: Cohorts | None
    spawning: Spawning | None
    straying: Straying | None
    where: Where

    @property
    def ages(self) -> range:
        return range(self.min_age, self.max_age + 1)

    @property
    def moves(self) -> tuple[Transition | Maturity | Straying, ...]:
        """The processes by which its own fish pass to other stocks."""
        return tuple(move for move in (self.transition, self.maturity, self.straying) if move)


@dataclass(frozen=True, eq=False)
class Tagging:
    name: str
    stock: int
    area: int  # one of the stock's
    end_year: int  # not before the first release; it may lie beyond the run
    tag_loss: Formula
    release_step: Indices  # at least one release, in file order; repeats add up
    release_length: Indices  # a group of the stock's grid
    release_number: Floats
    where: Where


def tagged_stocks(stocks: Sequence[Stock | None], tagging: Tagging) -> list[int]:
    """The stock that is tagged, and those that its fish pass to directly."""
    stock = stocks[tagging.stock]
    reached = [to.stock for move in stock.moves for to in move.targets] if stock else []
    return list(dict.fromkeys([tagging.stock, *reached]))


def linked_stocks(stocks: Sequence[Stock], *, by_birth: bool) -> list[list[int]]:
    """All stocks, in the groups that fish pass within: by moving, and perhaps by being spawned."""
    groups = [{index} for index in range(len(stocks))]
    for index, stock in enumerate(stocks):
        targets = [target for move in stock.moves for target in move.targets]
        targets += stock.spawning.targets if by_birth and stock.spawning else ()
        joined = groups[index].union(*(groups[target.stock] for target in targets))
        for member in joined:
            groups[member] = joined
    return [sorted(group) for index, group in enumerate(groups) if index == min(group)]
