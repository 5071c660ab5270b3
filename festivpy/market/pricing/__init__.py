"""The pricing run: a linear program near the cleared schedule, whose duals are the prices."""

from festivpy.market.pricing.fast_start import FastStartRelaxation
from festivpy.market.pricing.pricing_run import PricingRun, take_prices

__all__ = ["FastStartRelaxation", "PricingRun", "take_prices"]
