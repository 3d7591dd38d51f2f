"""One scope's co-clustering as the rows and arrays that a run stores."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp
import sqlalchemy as sa

from analytics.coclusters import Coclustering
from analytics.coclusters.attributes import AttributeBuckets
from analytics.coclusters.counting import group_totals, pool
from analytics.coclusters.gaps import count_white_spots
from analytics.coclusters.names import name_coclusters
from analytics.coclusters.picture import cut_strips, picture_order, places
from analytics.composition import TYPICAL_SIZE, AccountLabels, Who
from analytics.formats import counted, ratio
from analytics.history import History
from db.schema import coclusters as schema

HIGHLIGHTS = 12  # per co-cluster: the white spots drawn while the heatmap shows blocks


@dataclass(frozen=True)
class Scope:
    number: int
    industry: str | None
    rows: np.ndarray  # its customers' positions in the history
    spend: sp.csr_array  # of those customers, in the window
    purchases: sp.csr_array  # the same, `with_earlier_purchases`
    popularity: np.ndarray  # each product's buyers among all customers
    result: Coclustering
    themes: dict[int, str]


class ScopeWriter:
    """Stored groups count from 1, and the scope's co-clusters from `first`."""

    def __init__(self, history: History, scope: Scope, spots: pd.DataFrame, first: int) -> None:
        self.scope, self.result, self.spots = scope, scope.result, spots
        self.numbers = first + np.arange(len(self.result.listed))
        self.customer_ids = history.customers["id"].array[scope.rows]
        self.product_ids = history.products["id"].array
        self.rows, self.columns = picture_order(scope.spend, self.result)
        groups, product_groups = self.result.blocks.ones.shape
        # A customer without a group has no revenue to add, so any group will do.
        labels = np.maximum(self.result.customer_group, 0)
        self.revenue = group_totals(scope.spend, labels, groups)
        self.block_revenue = pool(
            self.revenue.T[self.columns], self.result.product_group[self.columns], product_groups
        ).T.round(2)

    def tables(
        self, buckets: AttributeBuckets, labels: AccountLabels, offerable: np.ndarray
    ) -> Iterator[tuple[sa.Table, pd.DataFrame]]:
        scope, result = self.scope, self.result
        summary = {
            "scope": scope.number,
            "industry": scope.industry,
            "customers": len(self.rows),
            "products": len(self.columns),
            "coclusters": len(self.numbers),
            "long_tail": result.blocks.products[-1] if result.has_long_tail else 0,
            "min_density": result.min_density,
        }
        yield schema.cocluster_scopes, pd.DataFrame([summary])
        for table, axis, ids, groups, order in (
            (
                schema.customer_groups,
                "customer",
                self.customer_ids,
                result.customer_group,
                self.rows,
            ),
            (
                schema.product_groups,
                "product",
                self.product_ids,
                result.product_group,
                self.columns,
            ),
        ):
            columns = {f"{axis}_id": ids[order], f"{axis}_group": groups[order] + 1}
            yield (
                table,
                pd.DataFrame(columns).assign(scope=scope.number, position=range(len(order))),
            )

        shared = {
            group: buckets.of(scope.rows[result.customer_group == group])
            for group in set(result.listed[:, 0])
        }
        yield schema.coclusters, self._coclusters(self._who(labels), offerable)
        yield schema.white_spots, self._white_spots()
        for index, (group, _) in enumerate(result.listed):
            yield schema.cocluster_products, self._products(index)
            yield schema.cocluster_attributes, shared[group].assign(cocluster=self.numbers[index])

    def arrays(self, score: np.ndarray) -> dict[str, np.ndarray]:
        """The heatmap. `score` ranks the history's customers for the highlighted white spots."""
        spend, blocks = self.scope.spend, self.result.blocks
        best = self.spots.drop_duplicates(["customer", "cocluster"])
        best = best.iloc[np.argsort(-score[self.scope.rows[best["customer"]]], kind="stable")]
        best = best.groupby("cocluster").head(HIGHLIGHTS)
        highlights = [
            self.numbers[best["cocluster"]],
            places(self.rows, spend.shape[0])[best["customer"]],
            places(self.columns, spend.shape[1])[best["product"]],
        ]
        popularity = self.scope.popularity
        arrays: dict[str | int, np.ndarray] = {
            "row_edges": np.append(0, blocks.customers.cumsum()),
            "column_edges": np.append(0, blocks.products.cumsum()),
            "blocks": np.array([blocks.ones, blocks.expected, self.block_revenue]),
            "popularity": popularity[self.columns] / popularity.sum(),
            "highlights": np.array(highlights).T,
        }
        arrays.update(enumerate(cut_strips(spend, self.rows, self.columns)))
        return {schema.array_name(self.scope.number, key): data for key, data in arrays.items()}

    def _who(self, labels: AccountLabels) -> list[Who | None]:
        """For each co-cluster, against the other customers of this scope."""
        groups, count = self.result.customer_group[self.rows], len(self.result.blocks.customers)
        composition = labels.count(self.scope.rows[self.rows], groups, count)

        def who(group: list[int]) -> Who | None:
            words = composition.size_words(group)
            by_size = Who(f"{words} accounts", composition.size_evidence(group))
            return composition.who(group) or (None if words == TYPICAL_SIZE else by_size)

        return [who([group]) for group in self.result.listed[:, 0]]

    def _coclusters(self, who: list[Who | None], offerable: np.ndarray) -> pd.DataFrame:
        result, blocks = self.result, self.result.blocks
        customer_group, product_group = result.listed.T
        marks = [each.name if each else None for each in who]
        descriptions = [
            f"{f'{each.evidence}; they' if each else counted(customers, 'account')} buy these "
            f"{counted(products, 'product')} at {ratio(lift)} the usual rate."
            for each, customers, products, lift in zip(
                who,
                blocks.customers[customer_group],
                blocks.products[product_group],
                result.of_listed(blocks.lift),
                strict=True,
            )
        ]
        return pd.DataFrame(
            {
                "cocluster": self.numbers,
                "scope": self.scope.number,
                "customer_group": customer_group + 1,
                "product_group": product_group + 1,
                "name": name_coclusters(result, self.scope.themes, marks),
                "theme": [self.scope.themes[group] for group in product_group],
                "trait": marks,
                "description": descriptions,
                "customers": blocks.customers[customer_group],
                "products": blocks.products[product_group],
                "density": result.of_listed(blocks.density),
                "lift": result.of_listed(blocks.lift),
                "revenue": result.of_listed(self.block_revenue),
                "white_spots": count_white_spots(self.scope.purchases, result, offerable),
                "importance": result.importance,
            }
        )

    def _white_spots(self) -> pd.DataFrame:
        spots = self.spots
        return pd.DataFrame(
            {
                "cocluster": self.numbers[spots["cocluster"]],
                "customer_id": self.customer_ids[spots["customer"].to_numpy()],
                "product_id": self.product_ids[spots["product"].to_numpy()],
                "rank": spots.groupby(["customer", "cocluster"]).cumcount() + 1,
                **spots[["bought", "buyers"]],
            }
        ).sort_values("cocluster", kind="stable")

    def _products(self, index: int) -> pd.DataFrame:
        group, products = self.result.listed[index, 0], self.result.products_of(index)
        return pd.DataFrame(
            {
                "cocluster": self.numbers[index],
                "product_id": self.product_ids[products],
                "buyers": self.result.buyers[group, products],
                "overall_buyers": self.scope.popularity[products],
                "revenue": self.revenue[group, products].round(2),
            }
        )
