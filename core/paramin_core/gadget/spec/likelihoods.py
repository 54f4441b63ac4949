"""Likelihood components.

`stocks`, `fleets` and `tags` index the model's own lists; they are distinct, and in file order.
Wherever there are fleets, the stocks are eaten. Each `data` comment gives labels; values.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from paramin_core.errors import Where
from paramin_core.gadget.spec.formulas import Formula, Function, Variable
from paramin_core.gadget.spec.frame import Groups, LengthGrid, Rows


@dataclass(frozen=True, eq=False)
class Component:
    name: str
    type: str  # Gadget's keyword, with old spellings resolved
    weight: float
    where: Where


@dataclass(frozen=True)
class BoundPenalty:
    power: float
    lower_weight: float
    upper_weight: float
    where: Where


@dataclass(frozen=True, eq=False)
class Penalty(Component):
    default: BoundPenalty | None
    switches: Mapping[str, BoundPenalty]  # by key; all of them are switches of the model


@dataclass(frozen=True, eq=False)
class Understocking(Component):
    power: float
    predators: tuple[int, ...]  # predator indices; none means the shortfall of all preys


@dataclass(frozen=True, eq=False)
class CatchTable(Component):
    """What the two components that sort a catch by age and length share."""

    function: str
    yearly: bool  # already False where Gadget ignores `aggregationlevel`
    overconsumption: bool
    epsilon: float
    areas: Groups
    ages: Groups
    lengths: LengthGrid
    fleets: tuple[int, ...]
    stocks: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class CatchDistribution(CatchTable):
    """Scored by sumofsquares, stratified, multinomial, pearson, gamma, log, mvn or mvlogistic."""

    sigma: Formula | None  # mvn and mvlogistic
    lag_parameters: tuple[Formula, ...]  # mvn
    data: Rows  # age, length; number


@dataclass(frozen=True, eq=False)
class StockDistribution(CatchTable):
    """Scored by sumofsquares or multinomial."""

    data: Rows  # position in `stocks`, age, length; number


@dataclass(frozen=True, eq=False)
class CatchStatistics(Component):
    # lengthcalcstddev, lengthgivenstddev, lengthnostddev, weightgivenstddev, weightnostddev,
    # weightgivenstddevlen or weightnostddevlen
    function: str
    overconsumption: bool
    areas: Groups
    ages: Groups
    grid: LengthGrid  # the union of the stocks' prey grids
    length_labels: tuple[str, ...]  # ...len functions: label k means group k of `grid`
    fleets: tuple[int, ...]
    stocks: tuple[int, ...]
    data: Rows  # age (or length label); sample size, mean and, if given, deviation


@dataclass(frozen=True, eq=False)
class CatchInKilos(Component):
    yearly: bool
    epsilon: float
    areas: Groups
    fleets: tuple[int, ...]
    stocks: tuple[int, ...]
    data: Rows  # position in `fleets`; biomass. Four-column yearly rows are dated on step 1


@dataclass(frozen=True)
class Regression:
    log: bool
    weighted: bool
    slope: float | None  # None when it is fitted
    intercept: float | None


@dataclass(frozen=True, eq=False)
class SurveyIndices(Component):
    index_type: str  # lengths, ages, fleets, acoustic or effort
    biomass: bool
    areas: Groups
    labels: tuple[str, ...]  # of the length groups, age groups, surveys or fleets
    lengths: LengthGrid | None  # lengths and fleets
    ages: Groups | None  # ages
    fleets: tuple[int, ...]  # fleets and effort
    stocks: tuple[int, ...]
    regression: Regression
    data: Rows  # label; index and, if weighted, weight


@dataclass(frozen=True, eq=False)
class SurveyDistribution(Component):
    areas: Groups
    ages: Groups
    lengths: LengthGrid
    stocks: tuple[int, ...]
    fit: str  # linearfit or powerfit
    parameters: tuple[Variable, ...]  # two
    suitability: Function | tuple[float, ...]  # `suitfile` gives one value per length group
    epsilon: float
    function: str  # pearson, multinomial, gamma or log
    data: Rows  # age, length; number


@dataclass(frozen=True)
class PreyGroup:
    label: str
    preys: tuple[int, ...]  # prey indices
    grid: LengthGrid  # one group
    digestion: tuple[Formula, ...]  # three


@dataclass(frozen=True, eq=False)
class StomachContent(Component):
    function: str  # scsimple, scnumbers, scamounts or scratios
    epsilon: float
    areas: Groups
    predators: tuple[int, ...]  # stocks that eat
    predator_groups: LengthGrid | Groups  # by length or by age; scnumbers is by length
    prey_groups: tuple[PreyGroup, ...]
    data: Rows  # predator group, prey group; amount and, for scamounts and scratios, deviation
    samples: Rows | None  # predator group; sample size. Only on the steps that `data` samples


@dataclass(frozen=True, eq=False)
class Recaptures(Component):
    areas: Groups
    lengths: LengthGrid
    fleets: tuple[int, ...]
    tags: tuple[int, ...]  # those with kept rows, in order of first appearance
    data: Rows  # position in `tags`, length; number


@dataclass(frozen=True, eq=False)
class RecaptureStatistics(Component):
    function: str  # lengthcalcstddev, lengthgivenstddev or lengthnostddev
    areas: Groups
    fleets: tuple[int, ...]
    tags: tuple[int, ...]
    data: Rows  # position in `tags`; sample size, mean and, if given, deviation


@dataclass(frozen=True, eq=False)
class MigrationPenalty(Component):
    stock: int  # it may not migrate
    powers: tuple[float, float]


@dataclass(frozen=True, eq=False)
class MigrationProportion(Component):
    biomass: bool
    areas: Groups
    stocks: tuple[int, ...]
    data: Rows  # no labels; share


@dataclass(frozen=True, eq=False)
class HarvestRule(Component):
    """`proglikelihood`."""

    fleets: tuple[int, ...]
    stocks: tuple[int, ...]
    biomass_coefficients: tuple[tuple[Formula, ...], ...]  # three per stock
    trigger_coefficients: tuple[tuple[Formula, ...], ...]
    triggers: tuple[Formula, ...]  # two with two rates, or four with three
    harvest_rates: tuple[Formula, ...]
    quota_steps: tuple[int, ...]  # steps after the assessment; they may reach beyond the run
    quota_proportions: tuple[float, ...]
    fleet_proportions: tuple[Formula, ...]
    last_tac_weight: Formula
    first_tac_year: int
    assessment_step_of_year: int
    assessment_error: Variable
    implementation_error: Variable  # 0 when absent, as in Gadget
