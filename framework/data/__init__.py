"""Tables as people save them, and the filters that prepare series for a model."""

from framework.data.filters import hp_cycle, seasonally_adjust, to_annual, to_quarterly
from framework.data.periods import to_gregorian
from framework.data.table import read_table

__all__ = ["hp_cycle", "read_table", "seasonally_adjust", "to_annual", "to_gregorian", "to_quarterly"]
