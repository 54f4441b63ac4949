"""Being eaten. All predators state their demands, and then each length group is capped."""

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import any_lane, splat, total, where
from paramin_core.native.maths import are_zero, is_zero
from paramin_core.native.regrid import Regrid, regrid_into, regrid_rows
from paramin_core.native.rows import add, blocks, copy, fill, row_sum
from paramin_core.native.table import Flags, Floats, Floats2, Ints, Table
from paramin_core.processes.clock import Clock, is_last_substep, is_wanted
from paramin_core.processes.coefficients import Coefficients
from paramin_core.processes.shoal import Shoal, counted


class Shortfall(Table):
    """What was demanded in this step and was not there to be eaten, by length."""

    amounts: Floats
    total: float = 0.0


class Prey(Table):
    energy: Coefficients
    numbers: Floats  # by prey length group, before feeding
    biomass: Floats
    demand: Floats  # biomass, in this substep
    met: Floats  # the share of the demand that is met
    escaping: Floats  # the share of the fish that is left
    eaten_share: Floats  # the mean over substeps; for output only
    shortfall: Shortfall
    total_biomass: float = 0.0
    is_capped: bool = False


class StockPrey(Table):
    shoal: Shoal
    prey: Prey
    to_prey_grid: Regrid
    to_stock_grid: Regrid
    shares_grid: bool  # then the prey's rows are the shoal's own
    escaping: Floats  # on the stock's grid
    exposed_numbers: Floats2  # [age, prey length], before the last feeding
    exposed_biomass: Floats2
    counted_cells: Floats2  # on their way there, without traces
    numbers_wanted_at: Flags
    biomass_wanted_at: Flags


class OtherFood(Table):
    prey: Prey
    amount_at: Ints  # slots
    is_renewed: bool = False


@inline
def forget_shortfall(shortfall: Shortfall) -> None:
    if shortfall.total != 0:
        shortfall.total = 0.0
        fill(shortfall.amounts, 0.0)


@inline
def is_present(prey: Prey) -> bool:
    return not is_zero(prey.total_biomass)


@inline
def _offer(prey: Prey, clock: Clock) -> None:
    prey.total_biomass = row_sum(prey.biomass)
    prey.is_capped = False
    fill(prey.demand, 0.0)
    if clock.substep == 0:
        forget_shortfall(prey.shortfall)
        if clock.keeps_everything:
            fill(prey.eaten_share, 0.0)


@kernel
def offer_stock(stock: StockPrey, clock: Clock) -> None:
    shoal, prey = stock.shoal, stock.prey
    if not stock.shares_grid:
        regrid_into(stock.to_prey_grid, shoal.pooled_numbers, prey.numbers)
        regrid_into(stock.to_prey_grid, shoal.pooled_biomass, prey.biomass)
    _offer(prey, clock)
    if is_last_substep(clock):
        if is_wanted(stock.numbers_wanted_at, clock):
            _expose(stock, shoal.numbers, stock.exposed_numbers)
        if is_wanted(stock.biomass_wanted_at, clock):
            _expose(stock, shoal.biomass, stock.exposed_biomass)


@kernel
def _expose(stock: StockPrey, cells: Floats2, exposed: Floats2) -> None:
    if stock.shoal.has_traces:
        for age in range(len(cells)):
            for j in blocks(cells[age]):
                store(stock.counted_cells[age], j, counted(stock.shoal, cells, age, j))
        cells = stock.counted_cells
    if stock.shares_grid:
        for age in range(len(cells)):
            copy(cells[age], exposed[age])
    else:
        regrid_rows(stock.to_prey_grid, cells, exposed)


@kernel
def offer_other_food(food: OtherFood, clock: Clock) -> None:
    amount = clock.values[food.amount_at[clock.step]]
    # Without a new amount, Gadget offers the last one again and never caps it.
    food.is_renewed = not is_zero(amount)
    if food.is_renewed:
        food.prey.biomass[0] = amount
    _offer(food.prey, clock)


@kernel
def cap_demand(prey: Prey, clock: Clock) -> None:
    limit = clock.max_share
    for j in blocks(prey.biomass):
        demand, biomass = load(prey.demand, j), load(prey.biomass, j)
        is_empty = are_zero(biomass)
        share = where(is_empty, 0.0, demand / biomass)
        is_over = share > limit
        eaten = where(is_over, limit, share)
        store(prey.escaping, j, where(is_empty, 0.0, 1.0 - eaten))
        store(prey.met, j, splat(1.0))
        if clock.keeps_everything:
            add(prey.eaten_share, j, eaten / clock.substeps)
        is_unfed = is_empty & ~are_zero(demand)
        if any_lane(is_over | is_unfed):
            missing = where(is_unfed, demand, (share - eaten) * biomass)
            add(prey.shortfall.amounts, j, missing)
            prey.shortfall.total += total(missing)
            store(prey.met, j, where(is_over, limit / share, 1.0))
            prey.is_capped = True


@inline
def cap_stock(stock: StockPrey, clock: Clock) -> None:
    cap_demand(stock.prey, clock)
    if not stock.shares_grid:
        regrid_into(stock.to_stock_grid, stock.prey.escaping, stock.escaping)
