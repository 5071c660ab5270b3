"""The reserve products whose deployment the grid must carry."""

from collections.abc import Iterator
from itertools import combinations

from festivpy.designs.security.keys import SecuritySpec
from festivpy.system.case import Case
from festivpy.system.reserves import SYSTEM_ZONE
from festivpy.tables import Problems, nearest


def deployed_products(
    spec: SecuritySpec, case: Case, problems: Problems
) -> dict[str, tuple[int, ...]]:
    """Product positions, by the key that lists them."""
    index, short_term = case.reserves.product_index, spec.short_term_reserve
    lists = {
        "regulation": spec.regulation,
        "contingency_reserve": spec.contingency_reserve,
        "short_term_reserve": [] if short_term is None else [short_term],
        "analysis": spec.analysis,
    }
    if short_term is None and "short_term_form" in spec.stated():
        problems.add("security.short_term_form: needs short_term_reserve to name a product")
    found = {}
    for key, names in lists.items():
        for odd in (name for name in names if name not in index):
            problems.add(
                f"security.{key}: there is no enabled product {odd!r}{nearest(odd, index)}"
            )
        found[key] = tuple(index[name] for name in names if name in index)
        for fault in _faults(key, found[key], case):
            problems.add(f"security.{key}: {fault}")
    return found


def _faults(key: str, positions: tuple[int, ...], case: Case) -> Iterator[str]:
    design, last = case.reserves, case.timeline.last.name
    products = [design.products[k] for k in positions]
    system_wide = {need.product for need in design.requirements if need.zone == SYSTEM_ZONE}
    for product in products:
        if key != "regulation" and product.direction != "up":
            yield f"{product.name} is a down product, and cannot replace a lost unit"
        if key == "analysis" and not product.bought_in(last):
            yield f"the analysis is of stage {last}, which does not buy {product.name}"
        if key in ("regulation", "contingency_reserve"):
            for feeder in (design.products[k] for k in design.feeders(product.name)):
                if feeder.name not in system_wide:
                    yield f"{feeder.name} needs a system-wide requirement to share among the zones"
                if feeder.price_cap is not None:
                    yield f"{feeder.name} has a price_cap, which its zonal prices would not keep to"
    for one, other in combinations(products, 2):
        if one.name == other.name:
            yield f"lists {one.name} twice"
        elif other.name in one.shares_capacity_with:
            yield f"{one.name} and {other.name} share capacity, so they cannot both be deployed"
