"""How many cells, at which levels of tubulin, would tell each γ from 0."""

from collections.abc import Iterator
from itertools import product

from mtflow.jobs.cache_files import read_model
from mtflow.jobs.result_files import save_tables
from mtlength.config.titration import Plan
from mtlength.model.targets import Targets
from mtlength.storage.catalogue import Piece, Rows
from mtlength_lab.names import COMETS, WITH_LENGTHS
from mtlength_lab.tables.catalogue import LAB_TABLES
from mtlength_lab.titration.plan import COUNTS, power_of


def rows(calibrations: list[str], targets: Targets, plan: Plan) -> Iterator[Piece]:
    designs = product(dict.fromkeys(plan.levels), (COMETS, WITH_LENGTHS))
    for model, (factors, measured) in product(map(read_model, calibrations), designs):
        power = power_of(model, targets, plan, factors, measured == WITH_LENGTHS)
        about: Rows = {"gamma": model.gamma, "measured": measured}
        about["levels"] = ", ".join(f"{factor:g}" for factor in factors)
        needed = power.fewest_cells
        reached = float(power.at(needed or COUNTS[-1]))
        yield "titration_plan", about | {"cells_needed": needed, "power": reached}
        yield "titration_power", about | {"cells_a_level": COUNTS, "power": power.at(COUNTS)}


if __name__ == "__main__":
    save_tables(rows, LAB_TABLES)
