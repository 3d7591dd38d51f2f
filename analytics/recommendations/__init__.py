"""What to offer each customer next: how likely, worth how much, and why."""

from analytics.recommendations.offers import Recommendations, recommend

__all__ = ["Recommendations", "recommend"]
