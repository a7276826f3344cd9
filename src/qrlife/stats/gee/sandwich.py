"""Wald tests from stacked least-squares fits under the three inferences, with no patient-by-patient matrix.

`small-sample` is the bias-reduced sandwich (CR2) with the approximate Hotelling test of Pustejovsky and Tipton (2018).
In an orthonormal basis of the design, all it needs from a centre is the eigensystem of a p-by-p block.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.stats.arrays import Floats, Ints, ratio, sum_by
from qrlife.stats.centres import wald_test
from qrlife.stats.results import Test

_CHUNK = 20_000


class Basis:
    """A full-rank design as `columns = design @ root`, with orthonormal columns. No `cluster`: independent patients."""

    def __init__(self, design: Floats, cluster: Ints | None) -> None:
        self.root = np.linalg.inv(np.linalg.cholesky(design.T @ design)).T
        self.columns = (self.root.T @ design.T).T
        self.cluster = cluster
        self.centres = len(design) if cluster is None else int(cluster.max()) + 1

    def totals(self, values: Floats) -> Floats:
        return values if self.cluster is None else sum_by(self.cluster, values, self.centres)

    @cached_property
    def eigensystem(self) -> tuple[Floats, Floats]:
        """Each centre's leverages (centres, rank) and their directions (centres, p, rank)."""
        if self.cluster is None:
            leverage = np.einsum("ip,ip->i", self.columns, self.columns)[:, None]
            return leverage, ratio(self.columns, np.sqrt(leverage))[:, :, None]
        size = self.columns.shape[1]
        blocks = np.zeros((self.centres, size, size))
        for row in range(size):
            blocks[:, row, : row + 1] = self.totals(self.columns[:, : row + 1] * self.columns[:, row, None])
        if not np.tril(blocks, -1).any():
            return np.einsum("cpp->cp", blocks), np.broadcast_to(np.eye(size), blocks.shape)
        leverage, directions = np.linalg.eigh(blocks)
        return np.maximum(leverage, 0), directions

    @cached_property
    def inflation(self) -> Floats:
        """(1 - leverage)^(-1/2), and 0 in a direction that one centre has to itself."""
        rest = 1 - self.eigensystem[0]
        return ratio(1.0, np.sqrt(np.where(rest > 1e-10, rest, 0)))


class Sandwich:
    """Contrasts of several fits to the same patients. Each gradient is (contrasts, that fit's coefficients)."""

    def __init__(self, bases: Sequence[Basis], gradients: Sequence[Floats]) -> None:
        self.fits = [(basis, basis.root.T @ gradient.T) for basis, gradient in zip(bases, gradients, strict=True)]

    def test(self, estimate: Floats, residuals: Sequence[Floats], inference: str) -> Test:
        pairs = zip(self.fits, residuals, strict=True)
        influence = np.sum([_influence(*fit, residual, inference) for fit, residual in pairs], axis=0)
        covariance = influence.T @ influence
        # Pseudo-values are of order one, so a variance this far below the design's own is round-off.
        if np.any(np.diag(covariance) <= 1e-14 * sum((loading**2).sum(axis=0) for _, loading in self.fits)):
            raise NotEstimable("there are too few centres or events to estimate the variance")
        return wald_test(estimate, covariance, self.df if inference == "small-sample" else np.inf)

    @cached_property
    def df(self) -> float:
        """q (q + 1) over the total variance of the standardised sandwich, under the working model.

        That variance is the sum over pairs of centres of tr(W W) + tr(W)^2, where W = own_c [c = d] - b_c' b_d.
        """
        chunks = [slice(start, start + _CHUNK) for start in range(0, self.fits[0][0].centres, _CHUNK)]
        loadings = [loading for _, loading in self.fits]
        contrasts = loadings[0].shape[1]
        expected = np.zeros((contrasts, contrasts))
        for chunk in chunks:
            own, shared = self._blocks(loadings, chunk)
            flat = shared.reshape(-1, contrasts)
            expected += own.sum(axis=0) - flat.T @ flat
        values, vectors = np.linalg.eigh(expected)
        if values[0] <= 1e-10 * values[-1]:
            raise NotEstimable("there are too few centres for the small-sample test")
        loadings = [loading @ vectors / np.sqrt(values) for loading in loadings]
        size = sum(len(loading) for loading in loadings)
        variance, moments = 0.0, np.zeros((size * contrasts, size * contrasts))
        for chunk in chunks:
            own, shared = self._blocks(loadings, chunk)
            overlap = np.einsum("cps,cpt->cst", shared, shared)
            variance += _wishart_terms(own - overlap) - _wishart_terms(overlap)
            flat = shared.reshape(len(shared), -1)
            moments += flat.T @ flat
        tensor = moments.reshape(size, contrasts, size, contrasts)
        variance += float(np.sum(tensor * (tensor + tensor.transpose(0, 3, 2, 1))))
        return float(contrasts * (contrasts + 1) / variance)

    def _blocks(self, loadings: Sequence[Floats], chunk: slice) -> tuple[Floats, Floats]:
        own, shared = [], []
        for (basis, _), loading in zip(self.fits, loadings, strict=True):
            leverage, directions = (array[chunk] for array in basis.eigensystem)
            root = np.sqrt(leverage)[:, :, None]
            adjusted = np.tensordot(directions, loading, (1, 0)) * root * basis.inflation[chunk, :, None]
            own.append(np.einsum("crs,crt->cst", adjusted, adjusted))
            shared.append(np.einsum("cpr,crs->cps", directions, root * adjusted))
        return np.sum(own, axis=0), np.concatenate(shared, axis=1)


def _influence(basis: Basis, loading: Floats, residual: Floats, inference: str) -> Floats:
    if inference == "small-sample" and basis.cluster is not None:
        directions = basis.eigensystem[1]
        scores = np.einsum("cpr,cp->cr", directions, basis.totals(basis.columns * residual[:, None]))
        return np.asarray(np.einsum("cpr,cr->cp", directions, scores * basis.inflation) @ loading)
    by_patient = (loading.T @ basis.columns.T * residual).T
    if inference == "small-sample":
        return by_patient * basis.inflation
    return basis.totals(by_patient) if inference == "published" else by_patient


def _wishart_terms(blocks: Floats) -> float:
    return float(np.sum(blocks**2) + np.sum(np.einsum("css->c", blocks) ** 2))
