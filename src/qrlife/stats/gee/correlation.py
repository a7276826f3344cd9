"""Working correlations, as transforms that turn the estimating equations into plain least squares."""

from collections.abc import Callable

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.stats.arrays import Floats, Ints, sum_by

MOST_POSITIONS = 50

# Takes a matrix with one row a patient, and multiplies each centre's rows by an inverse root of its correlation.
Whitener = Callable[[Floats], Floats]


def exchangeable(residual: Floats, cluster: Ints, coefficients: int) -> Whitener:
    """Liang and Zeger's moment estimate, with both moments corrected for the coefficients as statsmodels does."""
    sizes = np.bincount(cluster)
    pairs = float(sizes @ (sizes - 1)) / 2
    squares = float(residual @ residual)
    if pairs <= coefficients or squares == 0:
        raise NotEstimable("too-few-pairs")
    products = (np.sum(sum_by(cluster, residual, len(sizes)) ** 2) - squares) / 2
    correlation = products / (pairs - coefficients) / (squares / (len(residual) - coefficients))
    if not -1 / (sizes.max() - 1) < correlation < 1:
        raise NotEstimable("impossible-correlation", correlation=correlation)
    shrinkage = (1 - np.sqrt((1 - correlation) / (1 + (sizes - 1) * correlation))) / np.maximum(sizes, 1)
    return lambda values: values - (sum_by(cluster, values, len(sizes)) * shrinkage[:, None])[cluster]


def unstructured(residual: Floats, cluster: Ints, position: Ints) -> Whitener:
    """One correlation for each pair of positions, from the centres that have both, as geepack estimates it."""
    if position.max() >= MOST_POSITIONS:
        raise NotEstimable("too-many-positions", most=MOST_POSITIONS)
    rows = np.full((cluster.max() + 1, position.max() + 1), -1)
    rows[cluster, position] = np.arange(len(residual))
    present = rows >= 0
    if present.sum() < len(residual):
        raise NotEstimable("repeated-position")
    if not residual.any():
        raise NotEstimable("no-variation")
    table = np.where(present, residual[rows], 0.0)
    correlation = table.T @ table / np.maximum(present.T @ present.astype(np.float64), 1) / np.mean(residual**2)
    np.fill_diagonal(correlation, 1)
    if np.linalg.eigvalsh(correlation)[0] < 1e-8:
        raise NotEstimable("impossible-correlations")
    pattern = present @ (1 << np.arange(present.shape[1]))
    blocks = []
    for code in np.unique(pattern[pattern > 0]):
        members = rows[pattern == code]
        used = members[0] >= 0
        blocks.append((members[:, used], np.linalg.inv(np.linalg.cholesky(correlation[np.ix_(used, used)]))))

    def whiten(values: Floats) -> Floats:
        result = np.empty_like(values)
        for members, root in blocks:
            result[members] = root @ values[members]
        return result

    return whiten
