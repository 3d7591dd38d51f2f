"""Recognising lines that were loaded before.

An export that holds a line three times holds it three times, and two exports that each hold it
three times still hold it three times: lines are matched by content and by occurrence.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from db.common.text import counted
from db.intake.interpreting.findings import Findings, listed
from db.intake.interpreting.lines import Lines
from db.intake.reading.table import Column


@dataclass(frozen=True)
class Fingerprints:
    """64-bit fingerprints of lines, part by part. `order` is 0 where there is none."""

    place: np.ndarray  # customer, product and day
    order: np.ndarray
    cents: np.ndarray
    detail: np.ndarray  # exact revenue, quantity and cost

    @classmethod
    def of(cls, lines: Lines, customers: np.ndarray, products: np.ndarray) -> "Fingerprints":
        """`customers` and `products` hold a number per line that stands for its id."""
        return cls(
            place=mix(customers, products, _bits(lines.day)),
            order=_text_hashes(lines.order),
            cents=np.round(lines.revenue * 100).astype(np.int64),
            detail=mix(*map(_bits, (lines.revenue, lines.quantity, lines.cost))),
        )

    @classmethod
    def stack(cls, parts: Sequence["Fingerprints"]) -> "Fingerprints":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def take(self, rows: np.ndarray) -> "Fingerprints":
        return Fingerprints(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def whole(self) -> np.ndarray:
        return mix(self.place, self.order, self.detail)


def mix(*parts: np.ndarray) -> np.ndarray:
    mixed = np.zeros(len(parts[0]), np.uint64)
    for part in parts:
        mixed = pd.util.hash_array(
            mixed + pd.util.hash_array(part.astype(np.uint64)) * np.uint64(3)
        )
    return mixed


def _bits(numbers: np.ndarray) -> np.ndarray:
    return (np.nan_to_num(numbers, nan=np.inf, posinf=np.inf) + 0.0).view(np.uint64)


def _text_hashes(column: Column) -> np.ndarray:
    hashes = pd.util.hash_array(np.array(column.texts, object), categorize=False)
    return np.where(column.blank, np.uint64(0), hashes[column.codes])


def pair(wanted: np.ndarray, offered: np.ndarray) -> np.ndarray:
    """For the n-th occurrence of a key in `wanted`, its n-th position in `offered`, or -1."""
    by_offer, by_want = np.argsort(offered, kind="stable"), np.argsort(wanted, kind="stable")
    offers, wants = offered[by_offer], wanted[by_want]
    at = np.searchsorted(offers, wants) + np.arange(len(wants)) - np.searchsorted(wants, wants)
    found = at < np.searchsorted(offers, wants, side="right")
    positions = np.full(len(wanted), -1)
    positions[by_want[found]] = by_offer[at[found]]
    return positions


def corrected(fingerprints: Fingerprints, live: np.ndarray, members: np.ndarray) -> np.ndarray:
    """The positions of live lines of which a load, holding `members`, brings a newer version."""
    new, old = np.flatnonzero(members & ~live), np.flatnonzero(live & ~members)[::-1]
    if not len(new) or not len(old):
        return old[:0]
    old = old[np.isin(fingerprints.place[old], fingerprints.place[new])]
    new = new[np.isin(fingerprints.place[new], fingerprints.place[old])]
    # By content, so that the outcome does not depend on the order in which lines were stored.
    new, old = (
        rows[np.argsort(fingerprints.take(rows).whole, kind="stable")] for rows in (new, old)
    )
    ordered = fingerprints.order != 0
    place, order, cents = fingerprints.place, fingerprints.order, fingerprints.cents
    versions = (
        ((place, cents, order), True, True),  # the same sale with other details
        ((place, cents), ordered, ~ordered),  # only one of the exports names orders
        ((place, cents), ~ordered, ordered),
        ((place, order, cents < 0), ordered, ordered),  # an order line whose amount has changed
    )
    replaced = []
    for key, new_kind, old_kind in versions:
        wanted, offered = (
            rows[np.broadcast_to(kind, len(place))[rows]]
            for rows, kind in ((new, new_kind), (old, old_kind))
        )
        found = pair(*(mix(*(part[rows] for part in key)) for rows in (wanted, offered)))
        replaced.append(offered[found[found >= 0]])
        new, old = new[~np.isin(new, wanted[found >= 0])], old[~np.isin(old, replaced[-1])]
    return np.concatenate(replaced)


def without_repeats(lines: Lines, findings: Findings) -> Lines:
    """Each line once, where the files of one load overlap."""
    repeated = _repeated_across_files(lines)
    if repeated.any():
        findings.warn(
            f"The files overlap: {counted(repeated.sum(), 'line')} of "
            f"{listed(lines.source.take(repeated).texts, 3)} also stand in another, and count once."
        )
    return lines.take(~repeated)


def _repeated_across_files(lines: Lines) -> np.ndarray:
    """The lines that an earlier file of the same load holds too.

    Files overlap if most lines of their common period match. A table that was merely cut in two
    shares a few lines by chance, and keeps them.
    """
    repeated = np.zeros(len(lines), bool)
    if len(lines.source.values) < 2:
        return repeated
    fingerprints = Fingerprints.of(lines, lines.customer.codes, lines.product.codes)
    orders = fingerprints.order if lines.order.filled > 0.99 else np.zeros(len(lines))
    keys, days = (
        mix(fingerprints.place, orders, fingerprints.cents),
        np.nan_to_num(lines.day, nan=-1e6),
    )
    sources = [np.flatnonzero(lines.source.codes == c) for c in range(len(lines.source.values))]
    periods = [(days[rows].min(), days[rows].max()) for rows in sources]

    def shared(first: int, second: int) -> tuple[np.ndarray, ...]:
        start = max(periods[first][0], periods[second][0])
        end = min(periods[first][1], periods[second][1])
        both = (sources[first], sources[second]) if start <= end else (sources[0][:0],) * 2
        return tuple(rows[(start <= days[rows]) & (days[rows] <= end)] for rows in both)

    for later in range(1, len(sources)):
        for earlier in range(later):
            theirs, own = shared(earlier, later)
            if len(own) and len(theirs):
                found = pair(keys[own], keys[theirs]) >= 0
                if found.sum() * 2 > min(len(own), len(theirs)):
                    repeated[own[found]] = True
    return repeated
