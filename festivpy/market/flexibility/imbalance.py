"""What imbalance reserves need beyond the ordinary reserve blocks."""

from festivpy.market.extension import Extension
from festivpy.market.model import StageModel
from festivpy.system.flexibility import IMBALANCE_RESERVES, Flexibility

_TIE_BREAK = 1e-4  # $/MWh: a cascade would otherwise take free reserve in arbitrary excess


class ImbalanceReserves(Extension):
    def __init__(self, flexibility: Flexibility) -> None:
        self._sellers = flexibility.sellers

    def add_awards(self, m: StageModel) -> None:
        products = {m.case.reserves.product_index[name] for name in IMBALANCE_RESERVES}
        for awards in (m.online_reserve, m.offline_reserve):
            for (k, g, t), award in awards.items():
                if k not in products:
                    continue
                m.add_cost(m.step_hours * _TIE_BREAK * award)
                out_of_reach = awards is m.offline_reserve and not self._sellers[g].offline
                if out_of_reach or t >= m.stage.binding_steps:
                    award.setub(0)
