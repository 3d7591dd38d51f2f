"""Constants that make an analysis take a third of its time, by learning less well."""

from analytics.recommendations import learning, training_data
from analytics.risk import model

BRIEF_TRAINING = (
    (learning, "TESTED_NETWORKS", 1),
    (learning, "FINAL_NETWORKS", 2),  # one would not be sent to a cluster
    (training_data, "AGES", (0.5, 1, 2)),
    (training_data, "FURTHER_AGES", ()),
    (model, "MOST_CUTS", 8),
    (model, "BOOSTING", model.BOOSTING | {"max_iter": 10}),
)
