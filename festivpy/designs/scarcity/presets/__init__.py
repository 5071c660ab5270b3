"""The scarcity pricing of seven ISOs, one data file each."""

import tomllib
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from festivpy.designs.scarcity.data import Ordc, Scarcity
from festivpy.designs.scarcity.keys import ScarcityKeys
from festivpy.scenario.schema.base import Section
from festivpy.scenario.schema.reserves import DemandSpec, ReserveSpec
from festivpy.tables.problems import warn

_FOLDER = Path(__file__).parent
_PRICES = ("price", "shortage_price", "penalty", "cap", "price_cap")


class ProductRules(ReserveSpec):
    """A `[reserves.*]` table, and what only a preset can say."""

    market: Literal["real_time"] | None = None  # where it is bought; everywhere if None
    scarcity: Literal["real_time", "never"] | None = None  # where a shortage sets prices; None: all
    regions: dict[str, DemandSpec] = Field(default_factory=dict)  # by zone name
    local: DemandSpec | None = None  # for any other zone but the system
    # If stated, prices are fractions of the quick units' start cost per MWh, and at least this.
    least_start_price: float | None = None


class ContingencyRule(Section):
    product: str
    voll: float
    least_mw: float


class Preset(Section):
    name: str
    as_of: str
    source: str
    system_zone: str = "system"  # the ISO's own name for the whole market
    offer_cap: float | None = None  # if stated, prices are in proportion to it
    voll: float | None = None  # if stated, prices scale with it, and there is an ORDC adder
    minimum_mw: float = 0.0
    price_cap: float | None = None
    contingencies: ContingencyRule | None = None
    reserves: dict[str, ProductRules]

    def prices_contingencies(self, product: str, pricing: DemandSpec) -> bool:
        """Whether the contingency rule applies. It does not if the scenario states a curve."""
        rule = self.contingencies
        if rule is None or product != rule.product:
            return False
        return pricing.demand_curve == self.reserves[product].demand_curve


def standard_products() -> dict[str, Any]:
    return _read("products")


def load_preset(market: ScarcityKeys) -> Preset | None:
    table = _read(market.scarcity) if market.scarcity else {}
    if not table:
        return None
    stated = {"offer_cap": market.offer_cap, "voll": market.ordc and market.ordc.voll}
    for key, value in stated.items():
        if value and key in table:
            table = scaled(table, value / table[key]) | {key: value}
    common = standard_products()
    table["reserves"] = {name: common[name] | own for name, own in table["reserves"].items()}
    return Preset.model_validate(table)


def warn_of_idle_keys(market: ScarcityKeys, preset: Preset | None) -> None:
    if market.offer_cap and not (preset and preset.offer_cap):
        warn('market.offer_cap: has no effect unless market.scarcity is "caiso"')
    if market.ordc and not (preset and preset.voll):
        warn('market.ordc: has no effect unless market.scarcity is "ercot"')


def scarcity_rules(market: ScarcityKeys, preset: Preset | None) -> Scarcity:
    ordc = None
    if preset and preset.voll and (spec := market.ordc):
        minimum_mw = preset.minimum_mw if spec.minimum is None else spec.minimum
        ordc = Ordc(spec.mu, spec.sigma, preset.voll, minimum_mw)
    return Scarcity(ordc, market.price_cap or (preset.price_cap if preset else None))


def scaled(table: Any, factor: float) -> Any:
    """With every price multiplied."""
    if isinstance(table, list):
        return [scaled(part, factor) for part in table]
    if isinstance(table, dict):
        return {k: v * factor if k in _PRICES else scaled(v, factor) for k, v in table.items()}
    return table


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
