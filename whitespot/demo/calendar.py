"""The demo's three years. Days are counted from the first."""

import numpy as np

FIRST_DATE = np.datetime64("2023-01-02")  # a Monday
LAST_DATE = np.datetime64("2025-12-31")
DAYS = int((LAST_DATE - FIRST_DATE).astype(int)) + 1
