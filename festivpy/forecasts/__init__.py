"""Series as they were known at a given moment, and the reserve requirements sized from them."""

from festivpy.forecasts.error_history import ErrorHistories, ErrorHistory
from festivpy.forecasts.probabilistic import ShortHistory, quantiles

__all__ = ["ErrorHistories", "ErrorHistory", "ShortHistory", "quantiles"]
