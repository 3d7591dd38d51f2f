"""What the parts of one run share."""

from dataclasses import dataclass, field

import numpy as np

from analytics.history import History
from analytics.options import Options
from db.common.progress import Progress
from db.connection.database import Database


@dataclass
class RunContext:
    database: Database  # for what people chose, and for the run before; a part only reads
    history: History
    options: Options
    currency: str | None
    progress: Progress
    # Rows of (customer, product) positions, which the co-clusters leave for the recommendations.
    white_spots: np.ndarray = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
