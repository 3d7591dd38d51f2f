"""`make bench`: the product and its peers in one run, with time and peak memory."""

import argparse
from pathlib import Path

from benchmarks import coclusters, loading, recommendations, scale, segments
from benchmarks.measure import HEADER

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--online-retail", type=Path, help="UCI's Online Retail, as CSV")
    parser.add_argument("--million", action="store_true", help="also a million customers")
    arguments = parser.parse_args()
    print(HEADER)
    for area in (loading, coclusters, segments, recommendations):
        for comparison in area.speed(arguments.online_retail):
            print(comparison, flush=True)
    print()
    for comparison in scale.run(million=arguments.million):
        print(f"\n{HEADER}\n{comparison}")
