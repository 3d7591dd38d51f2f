"""The second stage: small neural networks that order one customer's candidates.

A network's output is added to the untrained evidence, and its weights decay towards zero, so with
few examples the order stays close to that evidence. The loss is the cross-entropy of a softmax
over each customer's candidates (ListNet, Cao et al. 2007), which scikit-learn does not offer.
"""

from dataclasses import dataclass

import numpy as np

from analytics.blocks import map_blocks
from analytics.recommendations.arrays import along, in_blocks
from analytics.recommendations.shortlist import Shortlist

NETWORKS = 4
HIDDEN = 32
BATCH = 32
MOST_STEPS = 800
MOST_EPOCHS = 12
LEARNING_RATE = 0.005
WEIGHT_DECAY = 10  # divided by the number of examples
BETA_1, BETA_2, EPSILON = 0.9, 0.99, 1e-8  # Adam's
LEAST_STEPS = 100
PRODUCT_NOISE = 0.25
KEPT, ALWAYS_KEPT = 72, 20  # candidates per example, and the best that are never sampled
ABSENT = -1e4
CACHED_ROWS = 1024  # scored at a time, so that the hidden layer stays in the processor's cache

Weights = list[np.ndarray]  # to the hidden layer, its bias, from it, and straight to the output


@dataclass(frozen=True)
class Examples:
    """n customers who bought at least one of their candidates."""

    features: np.ndarray  # (n, KEPT, f)
    offset: np.ndarray  # (n, KEPT): the evidence, plus the log of how many a sampled one stands for
    bought: np.ndarray  # (n, KEPT)
    of_product: np.ndarray  # (f,): which features describe the product alone

    @classmethod
    def draw(cls, listed: Shortlist, bought: np.ndarray, rng: np.random.Generator) -> "Examples":
        """Keep what was bought, the best candidates, and a random sample of the others."""
        rows = np.flatnonzero((bought & listed.valid).any(axis=1))
        valid, bought = listed.valid[rows], (bought & listed.valid)[rows]
        sampled = valid & ~bought & (np.arange(valid.shape[1]) >= ALWAYS_KEPT)
        urgency = rng.random(valid.shape) + sampled + 2 * ~valid
        kept = np.argsort(urgency, axis=1)[:, :KEPT]
        drawn = along(sampled, kept)
        stands_for = (sampled.sum(axis=1) + 1) / (drawn.sum(axis=1) + 1)
        offset = along(listed.evidence[rows], kept) + drawn * np.log(stands_for)[:, None]
        offset = np.where(along(valid, kept), offset, ABSENT).astype(np.float32)
        missing = (0, 0), (0, KEPT - kept.shape[1])
        return cls(
            features=np.pad(listed.features[rows[:, None], kept], (*missing, (0, 0))),
            offset=np.pad(offset, missing, constant_values=ABSENT),
            bought=np.pad(along(bought, kept), missing),
            of_product=listed.of_product,
        )


@dataclass(frozen=True)
class Ranker:
    low: np.ndarray
    high: np.ndarray
    weights: Weights  # on the features as they come, all networks side by side

    def score(self, listed: Shortlist) -> np.ndarray:
        """(n, k). Features are held to the range of training: a network extrapolates badly."""
        features = listed.features.reshape(-1, listed.features.shape[2])
        parts = (part.clip(self.low, self.high) for part in in_blocks(features, CACHED_ROWS))
        output = np.concatenate([forward(self.weights, part)[0] for part in parts])
        return listed.evidence + output.reshape(listed.evidence.shape)


def fit_ranker(parts: list[Examples], *, seed: int) -> Ranker:
    features = np.concatenate([part.features for part in parts])
    offset = np.concatenate([part.offset for part in parts])
    bought = np.concatenate([part.bought for part in parts])
    real = np.flatnonzero(offset > ABSENT)
    sample = features.reshape(offset.size, -1)[real[:: len(real) // 30_000 + 1]].astype(float)
    low, high = np.quantile(sample, [0.003, 0.997], axis=0).astype(np.float32)
    mean = sample.clip(low, high).mean(axis=0).astype(np.float32)
    spread = np.where(high - low > 1e-3, sample.std(axis=0), np.inf).astype(np.float32)
    features.clip(low, high, out=features)
    features -= mean
    features /= spread
    examples = Examples(features, offset, bought, parts[0].of_product)

    seeds = np.random.SeedSequence(seed).spawn(NETWORKS)
    inner, bias, outer, direct = zip(*map_blocks(train_network, seeds, examples), strict=True)
    hidden = np.hstack(inner) / spread[:, None]
    weights = [
        hidden,
        np.hstack(bias) - mean @ hidden,
        np.hstack(outer) / NETWORKS,
        np.mean(direct, axis=0) / spread,
    ]
    return Ranker(low, high, weights)


def train_network(seed: np.random.SeedSequence, examples: Examples) -> Weights:
    """Adam (Kingma and Ba 2015)."""
    rng = np.random.default_rng(seed)
    size, width, count = examples.features.shape
    starts = rng.normal(0, 0.5 / count**0.5, (count, HIDDEN)), rng.normal(0, 0.1, HIDDEN)
    weights = [
        w.astype(np.float32) for w in (starts[0], np.zeros(HIDDEN), starts[1], np.zeros(count))
    ]
    means, squares = [0 * w for w in weights], [0 * w for w in weights]
    purchases = examples.bought.sum(axis=1, keepdims=True, dtype=np.float32)
    # A customer who bought many things counts for more, but not in proportion.
    targets = examples.bought * (purchases**-0.4 / (purchases**0.6).mean())
    # Thousands of examples repeat each product's features; noise stops them being memorised.
    noise = rng.standard_normal((2 * BATCH * width, count), dtype=np.float32)
    noise *= PRODUCT_NOISE * examples.of_product

    steps = int(np.clip(MOST_EPOCHS * size // BATCH, LEAST_STEPS, MOST_STEPS))
    order = np.concatenate([rng.permutation(size) for _ in range(steps * BATCH // size + 1)])
    for step, rows in enumerate(order[: steps * BATCH].reshape(steps, BATCH), 1):
        inputs = examples.features[rows].reshape(-1, count)
        inputs += noise[rng.integers(len(inputs)) :][: len(inputs)]
        gradients = gradient(weights, inputs, examples.offset[rows], targets[rows])
        rate = LEARNING_RATE * _linear_cooldown(step / steps) / (1 - BETA_1**step)
        for weight, grad, mean, square in zip(weights, gradients, means, squares, strict=True):
            grad += WEIGHT_DECAY / size * weight
            mean += (1 - BETA_1) * (grad - mean)
            square += (1 - BETA_2) * (grad * grad - square)
            weight -= rate * mean / (np.sqrt(square / (1 - BETA_2**step)) + EPSILON)
            # Weights that decay into denormal numbers slow every later product down.
            weight[np.abs(weight) < 1e-7] = 0
    return weights


def _linear_cooldown(progress: float) -> float:
    """The share of the learning rate: all of it for half of the steps, then down to a hundredth."""
    return min(1, 2 * (1 - progress) + 0.01)


def forward(weights: Weights, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The outputs, and the hidden layer."""
    hidden = inputs @ weights[0]
    hidden += weights[1]
    np.maximum(hidden, 0, out=hidden)
    return hidden @ weights[2] + inputs @ weights[3], hidden


def gradient(
    weights: Weights, inputs: np.ndarray, offset: np.ndarray, targets: np.ndarray
) -> Weights:
    """Of the mean over customers of −Σ targets · log softmax(output + offset)."""
    output, hidden = forward(weights, inputs)
    scores = output.reshape(offset.shape) + offset
    shares = np.exp(scores - scores.max(axis=1, keepdims=True))
    shares *= targets.sum(axis=1, keepdims=True) / shares.sum(axis=1, keepdims=True)
    error = ((shares - targets) / len(offset)).ravel()
    inner = (hidden > 0) * error[:, None]
    return [
        inputs.T @ inner * weights[2],
        inner.sum(axis=0) * weights[2],
        error @ hidden,
        error @ inputs,
    ]
