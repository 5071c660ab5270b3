"""What imbalance reserves need beyond the ordinary reserve blocks."""

from festivpy.designs.flexibility.data import IMBALANCE_RESERVES, Flexibility
from festivpy.market.extension import Extension
from festivpy.market.model import StageModel

# $/MWh. Free reserve would otherwise be taken in arbitrary excess, from other units every hour.
_TIE_BREAK = 1e-3


class ImbalanceReserves(Extension):
    def __init__(self, flexibility: Flexibility) -> None:
        self._sellers = flexibility.sellers

    def add_awards(self, m: StageModel) -> None:
        products = {m.case.reserves.product_index[name] for name in IMBALANCE_RESERVES}
        for awards in (m.online_reserve, m.offline_reserve):
            for (k, g, t), award in awards.items():
                if k not in products:
                    continue
                offline = awards is m.offline_reserve
                m.add_cost(m.step_hours * _TIE_BREAK * (offline + (g + 1) / len(m.units)) * award)
                if (offline and not self._sellers[g].offline) or t >= m.stage.binding_steps:
                    award.setub(0)
