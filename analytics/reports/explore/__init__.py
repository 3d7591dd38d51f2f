"""What the Explore pages read: stored feature tables, and selections and searches within them."""

from analytics.reports.explore.ranking import SUBSPACE_CLUSTERS

REPORTS = (SUBSPACE_CLUSTERS,)
