"""Intervals, and results as tables."""

from ftroute._drills.measured import MeasuredDrill
from ftroute._drills.tables import cell, interval_of
from ftroute._results.intervals import mean_interval, ratio_interval, spell
from ftroute._results.table import Tabular, table_of
from ftroute._wording import counted

__all__ = [
    "MeasuredDrill",
    "Tabular",
    "cell",
    "counted",
    "interval_of",
    "mean_interval",
    "ratio_interval",
    "spell",
    "table_of",
]
