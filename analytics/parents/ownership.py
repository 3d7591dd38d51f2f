"""Each account's parent: as an admin says, else as the customer table does, else by its name."""

from collections.abc import Mapping

import pandas as pd

from analytics.parents.chains import infer_chains

TABLE, INFERRED, ADMIN = "table", "inferred", "admin"

Corrections = Mapping[str, str | None]


def find_parents(
    customers: pd.DataFrame, *, infer: bool, renames: Corrections, corrections: Corrections
) -> pd.DataFrame:
    """`parent` and its `source`, row for row with the `id`, `name` and `parent` of `customers`.

    Names are read only where the table gives no parent at all; otherwise a blank means none.
    `renames` is by parent and `corrections` by account; None in either stands for no parent.
    """
    ids, names = customers["id"], customers["name"].fillna(customers["id"])
    if customers["parent"].notna().any():
        parents, source = _from_table(ids, names, customers["parent"]), TABLE
    else:
        parents, source = pd.Series(None, customers.index, dtype=object), INFERRED
        named = (names != ids) & infer
        parents[named] = infer_chains(names[named].tolist(), ids[named].tolist())
    renamed, corrected = parents.isin(renames), ids.isin(corrections)
    parents[renamed] = [renames[parent] for parent in parents[renamed]]
    parents[corrected] = [corrections[id_] for id_ in ids[corrected]]
    sources = corrected.map({True: ADMIN, False: source})
    return pd.DataFrame({"parent": parents, "source": sources.where(parents.notna())})


def _from_table(ids: pd.Series, names: pd.Series, given: pd.Series) -> pd.Series:
    """A value that is an account's id stands for that account, which then heads the group."""
    above = dict(zip(ids[given.notna()], given.dropna(), strict=True))
    tops = pd.Series([_top(id_, above) for id_ in ids], ids.index, dtype=object)
    alone = (tops == ids) & ~tops.duplicated(keep=False)
    heads = ids.isin(tops[~alone])
    namesakes = names[heads].duplicated(keep=False)
    titles = names[heads].mask(namesakes, names[heads] + " (" + ids[heads] + ")")
    title_of = dict(zip(ids[heads], titles, strict=True))
    return tops.map(lambda top: title_of.get(top, top)).astype(object).mask(alone)


def _top(account: str, above: Mapping[str, str]) -> str:
    """Where following the parents ends. Of accounts that name each other, the first by id."""
    path = [account]
    while (parent := above.get(path[-1])) is not None:
        if parent in path:
            return min(path[path.index(parent) :])
        path.append(parent)
    return path[-1]
