"""How well the accounts that will halve their spend are foreseen, beside the usual alert rules.

Three cuts, 30 days apart, are averaged. The best rule on those periods themselves counts.
"""

import argparse
from pathlib import Path

import pandas as pd

from analytics.risk.activity import Activity, Standing
from analytics.risk.evaluation import MODEL, evaluate_risk
from analytics.risk.model import training_data
from benchmarks.sales import read_sales

HORIZON = 90
DAYS_BACK = (0, 30, 60)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", type=Path)
    history = read_sales(parser.parse_args().sales)
    activity, tests = Activity.from_history(history), []
    for back in DAYS_BACK:
        cut = history.today - HORIZON - back
        data = training_data(activity, cut, HORIZON)
        tests.append(evaluate_risk(Standing(activity, cut, HORIZON), data, random_state=0))
    precision = pd.DataFrame({name: score for name, (score, _) in t.scores.items()} for t in tests)
    mean = precision.mean()
    print(mean.round(3).to_string())
    print(f"over the best rule {mean[MODEL] / mean.drop(MODEL).max():.2f}")
    print(f"halved {sum(t.actual for t in tests) / sum(t.cases for t in tests):.1%}")
    print(f"predicted/actual {sum(t.predicted for t in tests) / sum(t.actual for t in tests):.2f}")


if __name__ == "__main__":
    main()
