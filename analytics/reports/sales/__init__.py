"""Reports on what changed between two periods. They read the loaded lines, and need no analysis."""

from analytics.reports.sales.changes import BRIDGE, SALES, SALES_LINES, TOTALS, TREND
from analytics.reports.sales.structure import CONCENTRATION, RETENTION

REPORTS = (SALES, TOTALS, BRIDGE, TREND, SALES_LINES, RETENTION, CONCENTRATION)
