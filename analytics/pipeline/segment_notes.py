"""What a run says about its segments, in the terminal and on their page."""

from datetime import date

import numpy as np

from analytics import formats
from analytics.options import BALANCES, Options
from analytics.segments.graph import has_metis
from analytics.segments.layout import CellTotals, Layout, is_key_account, shares
from analytics.segments.opossum import Segmentation

LARGE_ACCOUNT = 1 / 7  # of an equal share: about the room between the limits of balance


def headline(
    layout: Layout, cells: CellTotals, options: Options, since: str | None, *, edited: bool
) -> str:
    accounts = formats.counted(cells.sizes.sum(), "account")
    start = f"{formats.counted(len(layout), 'segment')} of {accounts}"
    if since:
        start += f", on the sales since {formats.day(date.fromisoformat(since))}"
    if edited:
        return f"{start}, merged and split as published."
    regular = [not is_key_account(segment.cells, cells) for segment in layout]
    spread = shares(layout, cells)[regular]
    return (
        f"{start}, each with {spread.min():.2f} to {spread.max():.2f} of an equal share by "
        f"{BALANCES[options.balance].lower()}{'' if all(regular) else ', key accounts aside'}."
    )


def run_notes(
    options: Options, found: Segmentation, weights: np.ndarray, *, afresh: bool, pinned: bool
) -> list[str]:
    notes = []
    if options.segments not in ("auto", found.count):
        notes.append(
            f"{formats.counted(len(weights[weights > 0]), 'account')} cannot fill "
            f"{options.segments} segments, so {formats.counted(found.count, 'segment')} "
            f"{'was' if found.count == 1 else 'were'} made."
        )
    if keys := len(found.key_accounts):
        share = formats.percent(weights[found.key_accounts].sum() / weights.sum())
        notes.append(
            f"{formats.counted(keys, 'key account')}, with {share} of "
            f"{BALANCES[options.balance].lower()}, would overfill a segment. A key account stands "
            "alone, and the other segments share the rest."
        )
    if not found.balanced:
        cause = _imbalance(options, found, weights, pinned=pinned)
        notes.append(f"The segments are not in balance: {cause}.")
    if not has_metis():
        notes.append(
            "pymetis is not installed, so the segments start from spectral bisection instead."
        )
    if afresh:
        notes.append(
            "The options or most of the customers changed, so the segments were found afresh, "
            "without earlier merges and splits. Names and pins stay with those that continue."
        )
    return notes


def _imbalance(options: Options, found: Segmentation, weights: np.ndarray, *, pinned: bool) -> str:
    if options.segment_method == "opossum":
        return "OPOSSUM as published sets no lower limit, and takes METIS's result as it comes"
    rest, regular = np.delete(weights, found.key_accounts), found.count - len(found.key_accounts)
    remedy = "Fewer segments or fewer pins may be" if pinned else "Fewer segments may be"
    if options.balance == "customers":
        return f"{len(rest):,} accounts do not divide evenly among {regular} segments. {remedy}"
    large = np.count_nonzero(rest > LARGE_ACCOUNT * rest.sum() / regular)
    return f"{large:,} large accounts leave no even way to fill {regular} segments. {remedy}"
