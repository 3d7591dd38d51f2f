"""Co-clusters: groups of customers who buy groups of products, and the white spots among them."""

from analytics.coclusters.fit import Coclustering, cocluster
from analytics.coclusters.gaps import white_spots

__all__ = ["Coclustering", "cocluster", "white_spots"]
