"""Curtailable and must-take renewables."""

from festivpy.market.model import StageModel
from festivpy.market.sharing import claims


def add_renewables(m: StageModel) -> None:
    renewables = m.system.of_kind("renewable")
    slots = m.over_steps(g for g in renewables if not m.units[g].must_take)
    m.decision("renewable_mw", slots, m.unit_shape, at_most="available_mw")
    for g, t in m.over_steps(renewables):
        unit = m.units[g]
        m.power[g, t] = m.available_mw[g, t] if unit.must_take else m.renewable_mw[g, t]
        if unit.marginal_cost:
            m.add_cost(m.step_hours * unit.marginal_cost * m.power[g, t], t, "production")


def add_renewable_limits(m: StageModel) -> None:
    rows = []
    for (g, t), output in m.renewable_mw.items():
        if m.up_awards[g, t]:
            rows += [output + up <= m.available_mw[g, t] for up in claims(m, m.up_awards[g, t])]
        if m.down_awards[g, t]:
            rows += [down <= output for down in claims(m, m.down_awards[g, t])]
    m.add_rows("renewable_room", rows)
