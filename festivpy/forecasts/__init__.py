"""Series as they were known at a given moment, and the reserve requirements sized from them."""

from festivpy.forecasts.outlook import Outlook, Outlooks
from festivpy.forecasts.probabilistic import ShortHistory, quantiles

__all__ = ["Outlook", "Outlooks", "ShortHistory", "quantiles"]
