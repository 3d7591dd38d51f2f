"""One spelling for each customer and product, across files and loads."""

import difflib
import re
from collections.abc import Collection, Iterable

import numpy as np

from db.common.text import counted
from db.intake.interpreting.findings import Findings, listed
from db.intake.reading.ids import fold
from db.intake.reading.table import Column


class Spellings:
    """Ids that differ only in case or spaces become the one that was seen first."""

    def __init__(self, known: Iterable[str]) -> None:
        self.exact = dict.fromkeys(known)
        self.folded = {fold(text): text for text in reversed(self.exact)}

    def of_table(self, ids: Column) -> Column:
        """A table that lists both "ab" and "AB" means two things, so those stay apart."""
        listed_here = set(ids.texts)
        texts = []
        for text in ids.texts:
            known = text if text in self.exact else self.folded.setdefault(fold(text), text)
            texts.append(text if known in listed_here else known)
            self.exact[texts[-1]] = None
        return ids.rename(texts)

    def of_lines(self, ids: Column) -> Column:
        texts = list(ids.texts)
        for code in np.argsort(-ids.counts, kind="stable").tolist():
            if texts[code] not in self.exact:
                texts[code] = self.folded.setdefault(fold(texts[code]), texts[code])
        return ids.rename(texts)


def report_unmatched(
    sold: Collection[str], in_table: Collection[str], noun: str, findings: Findings
) -> None:
    missing = [text for text in sold if text not in in_table]
    if not missing:
        return
    unused = [text for text in in_table if text not in sold]
    loose = {_loosely(text): text for text in unused}
    near = []
    for text in missing[:30]:
        close = loose.get(_loosely(text))
        if not close and not re.search(r"\d", text):  # C-1041 is no misspelling of C-1047
            close = next(iter(difflib.get_close_matches(text, unused[:2000], 1, 0.8)), None)
        if close:
            near.append(f'"{text}" is close to "{close}"')
    hint = f" {'; '.join(near[:5])}." if near else ""
    findings.warn(
        f"{len(missing):,} of {counted(len(sold), noun)} in the sales match no row of the {noun} "
        f"table: {listed(missing, 3)}.{hint}"
    )


def _loosely(text: str) -> str:
    return re.sub(r"(?<!\d)0+|[\W_]", "", text.casefold())
