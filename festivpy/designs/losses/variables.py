"""What losses add to each stage of the cube."""

from festivpy.cube.catalogue import Variable

_BUS = ("step", "bus")

VARIABLES = (
    Variable("losses", ("step",), "MW", "lost on AC lines", needed=True),
    Variable("lmp_loss", _BUS, "$/MWh", "loss part of the price", needed=True, part_of="lmp"),
    Variable("loss_load", _BUS, "MW", "where losses are taken", needed=True, part_of="withdrawal"),
    Variable("loss_factor_flow", ("step", "line"), "MW", "flow at which loss factors are taken"),
)
