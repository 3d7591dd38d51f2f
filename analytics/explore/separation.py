"""The star that best separates given groups.

Any linear map to the plane is a star, so the search is over (axes, 2) matrices: a multinomial
logistic regression of rank two, which starts from Fisher's discriminants. Its straight borders
between the groups stand in for the regions that a person would draw.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import minimize
from scipy.special import log_softmax

from analytics.errors import NotEnoughData

# For each row, on the squared coefficients of standardised axes. It keeps attributes that repeat
# each other from getting long axes that cancel out.
PENALTY = 0.001
SHRINKAGE = 0.05  # of the covariance behind Fisher's discriminants
ITERATIONS = 60


@dataclass(frozen=True)
class Separation:
    """Rows are drawn at `(values − centre) @ projection`; `borders` scores the groups there."""

    centre: np.ndarray
    projection: np.ndarray  # (axes, 2)
    borders: np.ndarray  # (2, groups)
    bias: np.ndarray
    groups: np.ndarray

    def predict(self, values: np.ndarray) -> np.ndarray:
        scores = (values - self.centre) @ self.projection @ self.borders + self.bias
        return self.groups[scores.argmax(axis=1)]


def separate(values: np.ndarray, labels: np.ndarray) -> Separation:
    """Fit to (rows, axes) values and a label for each row."""
    groups, group = np.unique(labels, return_inverse=True)
    if len(groups) < 2:
        raise NotEnoughData("There is only one colour to separate. Choose another colouring.")
    centre, spread = values.mean(axis=0, dtype=float), values.std(axis=0, dtype=float)
    spread[spread < 1e-9] = np.inf  # an axis that does not vary gets no weight
    x, wanted = (values - centre) / spread, np.eye(len(groups))[group]
    (rows, axes), sizes = x.shape, wanted.sum(axis=0)
    means = wanted.T @ x / sizes[:, None]
    rest = x - means[group]
    within = rest.T @ rest / rows
    between = (means.T * sizes) @ means / rows
    fisher = eigh(between, within + SHRINKAGE * np.eye(axes))[1][:, :-3:-1]
    penalty = PENALTY * rows

    def unpack(flat: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        projection, borders, bias = np.split(flat, [2 * axes, 2 * axes + 2 * len(groups)])
        return projection.reshape(axes, 2), borders.reshape(2, -1), bias

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        projection, borders, bias = unpack(flat)
        plane, product = x @ projection, projection @ borders
        logs = log_softmax(plane @ borders + bias, axis=1)
        miss = np.exp(logs) - wanted
        slopes = (
            x.T @ (miss @ borders.T) + penalty * product @ borders.T,
            plane.T @ miss + penalty * projection.T @ product,
            miss.sum(axis=0),
        )
        value = penalty * (product**2).sum() / 2 - logs[np.arange(rows), group].sum()
        return value / rows, np.concatenate([slope.ravel() for slope in slopes]) / rows

    places = means @ fisher
    start = np.concatenate(
        [fisher.ravel(), places.T.ravel(), np.log(sizes) - (places**2).sum(1) / 2]
    )
    fitted = minimize(
        loss, start, jac=True, method="L-BFGS-B", options={"maxiter": ITERATIONS, "ftol": 1e-6}
    )
    projection, borders, bias = unpack(fitted.x)
    product = projection @ (borders - borders.mean(axis=1, keepdims=True))
    plane = _round_plane(product, within, two_groups=len(groups) == 2)
    borders = np.linalg.lstsq(plane, product, rcond=None)[0]
    return Separation(centre, plane / spread[:, None], borders, bias, groups)


def _round_plane(product: np.ndarray, within: np.ndarray, *, two_groups: bool) -> np.ndarray:
    """The plane of the coefficients, sheared so that a group comes out round."""
    plane = np.linalg.svd(product, full_matrices=False)[0][:, :2]
    if two_groups:  # one direction parts them; the other shows the widest spread that is left
        shared = within @ plane[:, 0]
        left = within - np.outer(shared, shared) / (plane[:, 0] @ shared + 1e-9)
        plane[:, 1] = eigh(left)[1][:, -1]
    variances, directions = eigh(plane.T @ within @ plane + 1e-3 * np.eye(2))
    return plane @ directions / np.sqrt(variances) @ directions.T


def cross_validated_error(
    values: np.ndarray, labels: np.ndarray, *, folds: int = 10, seed: int = 0
) -> float:
    """The share of rows that fall in another group's region of a star fitted without them."""
    shuffled = np.random.default_rng(seed).permutation(len(labels))
    fold = np.empty(len(labels), int)
    fold[shuffled[np.argsort(labels[shuffled], kind="stable")]] = np.arange(len(labels)) % folds
    wrong = 0
    for held in (fold == number for number in range(folds)):
        known = labels[~held]
        alike = (known == known[0]).all()
        guess = known[0] if alike else separate(values[~held], known).predict(values[held])
        wrong += int(np.sum(guess != labels[held]))
    return wrong / len(labels)
