"""The likelihood of the shapes of networks given their sizes, with its derivatives."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag

from app.core.arrays import Floats
from app.core.budget import checkpoint
from app.core.splitting import laws
from app.core.splitting.observations import Cells, Observations
from app.core.splitting.priors import Layout
from app.core.splitting.rules import PREDICTOR_LIMIT

_STEP = 1e-5
_PATTERNS_AT_ONCE = 2_000


class _Part:
    """One choice. Arrays have the axes (predictor, style, cell), or the last of these."""

    def __init__(self, layouts: list[Layout], cells: Cells, styles: Floats) -> None:
        self.situation, self.styles = cells.situation, styles
        self.count = cells.chosen - cells.situation.least
        self.designs = [layout.design(cells.situation) for layout in layouts]
        self.spans = _spans([len(design) + 1 for design in self.designs])
        self.weight = 1.0 if cells.situation.weight is None else cells.situation.weight
        self.offset = 0.0 if cells.situation.offset is None else cells.situation.offset[:, None]

    def predictors(self, coefficients: Floats) -> Floats:
        return np.array(
            [
                coefficients[span][:-1] @ design + coefficients[span][-1] * self.styles[:, None]
                for design, span in zip(self.designs, self.spans, strict=True)
            ]
        )

    def log_pmf(self, predictors: Floats) -> tuple[Floats, Floats]:
        """And its derivative by each predictor."""
        limited = predictors.clip(-PREDICTOR_LIMIT, PREDICTOR_LIMIT)
        eta = limited * self.weight + self.offset
        value, score = laws.log_pmf(eta, self.situation.top, self.count)
        score *= self.weight * (limited == predictors)
        return value, score

    def gradient(self, score: Floats) -> Floats:
        return np.concatenate(
            [
                np.append(design @ rows.sum(axis=0), self.styles @ rows.sum(axis=1))
                for design, rows in zip(self.designs, score, strict=True)
            ]
        )

    def cell_scores(self, score: Floats, style: int) -> Floats:
        """The derivative by each coefficient (rows) in each cell (columns), under one style."""
        blocks: list[Floats] = []
        for design, row in zip(self.designs, score[:, style], strict=True):
            blocks += [design * row, self.styles[style] * row]
        return np.vstack(blocks)

    def information(self, predictors: Floats, weights: Floats) -> Floats:
        """Minus the Hessian if the styles were known, by central differences of the scores.

        Only the tail's two predictors interact, so all the hurdles can be moved at once.
        """
        scale, shape = len(predictors) - 2, len(predictors) - 1
        is_shape = (np.arange(len(predictors)) == shape)[:, None, None]
        by_others, by_shape = (
            (self.log_pmf(predictors - step)[1] - self.log_pmf(predictors + step)[1])
            * (weights / (2 * _STEP))
            for step in (_STEP * ~is_shape, _STEP * is_shape)
        )
        curvatures = [*by_others[:shape], by_shape[shape]]
        matrix = block_diag(*(self._block(n, n, c) for n, c in enumerate(curvatures)))
        cross = self._block(scale, shape, by_shape[scale])
        matrix[self.spans[scale], self.spans[shape]] = cross
        matrix[self.spans[shape], self.spans[scale]] = cross.T
        return np.asarray(matrix)

    def _block(self, row: int, column: int, curvature: Floats) -> Floats:
        left, right = self.designs[row], self.designs[column]
        plain, mixed, squared = (self.styles**power @ curvature for power in range(3))
        return np.block(
            [[(left * plain) @ right.T, (left @ mixed)[:, None]], [right @ mixed, squared.sum()]]
        )


class Objective:
    """Each network's hidden style is summed out over `styles`, which have these `weights`."""

    def __init__(
        self, layouts: list[list[Layout]], seen: Observations, styles: Floats, weights: Floats
    ) -> None:
        self.seen, self.log_weights = seen, np.log(weights)
        self.parts = [_Part(*pair, styles) for pair in zip(layouts, seen.cells, strict=True)]
        self.coefficients = _spans([part.spans[-1].stop for part in self.parts])
        self.cells = _spans([len(part.count) for part in self.parts])

    def value_and_gradient(self, coefficients: Floats) -> tuple[float, Floats]:
        """Of the log-likelihood, less the constant for the order of siblings."""
        value, posterior, scores = self._evaluate(coefficients)
        triples = zip(self.parts, scores, self._cell_weights(posterior), strict=True)
        return value, np.concatenate([part.gradient(s * w) for part, s, w in triples])

    def information(self, coefficients: Floats) -> Floats:
        """Minus the Hessian: that with known styles, less the score's variance over them."""
        _, posterior, scores = self._evaluate(coefficients)
        triples = zip(self.parts, self.coefficients, self._cell_weights(posterior), strict=True)
        matrix = block_diag(
            *(part.information(part.predictors(coefficients[at]), w) for part, at, w in triples)
        )
        if len(self.log_weights) > 1:
            for deviations in self._score_deviations(posterior, scores):
                matrix -= deviations.T @ deviations
        return np.asarray(matrix)

    def _evaluate(self, coefficients: Floats) -> tuple[float, Floats, list[Floats]]:
        """The log-likelihood, each pattern's probability of each style, and each part's scores."""
        checkpoint()
        results = [
            part.log_pmf(part.predictors(coefficients[span]))
            for part, span in zip(self.parts, self.coefficients, strict=True)
        ]
        joint = self.seen.patterns @ np.hstack([value for value, _ in results]).T + self.log_weights
        best = joint.max(axis=1, keepdims=True)
        posterior = np.exp(joint - best)
        total = posterior.sum(axis=1, keepdims=True)
        value = float(self.seen.repeats @ (best + np.log(total))[:, 0])
        return value, posterior / total, [score for _, score in results]

    def _cell_weights(self, posterior: Floats) -> list[Floats]:
        """How often each cell is expected to have occurred under each style."""
        weights = (self.seen.patterns.T @ (posterior * self.seen.repeats[:, None])).T
        return [weights[:, span] for span in self.cells]

    def _score_deviations(self, posterior: Floats, scores: list[Floats]) -> Iterator[Floats]:
        by_cell = [
            [part.cell_scores(score, style).T.copy() for style in range(posterior.shape[1])]
            for part, score in zip(self.parts, scores, strict=True)
        ]
        for start in range(0, len(posterior), _PATTERNS_AT_ONCE):
            checkpoint()
            rows = slice(start, start + _PATTERNS_AT_ONCE)
            patterns = [self.seen.patterns[rows, span] for span in self.cells]
            blocks = [[p @ s for s in part] for p, part in zip(patterns, by_cell, strict=True)]
            by_style = np.concatenate(blocks, axis=2)
            chance = posterior[rows].T[:, :, None]
            by_style -= (chance * by_style).sum(axis=0)
            by_style *= np.sqrt(chance * self.seen.repeats[rows, None])
            yield by_style.reshape(-1, by_style.shape[2])


def _spans(lengths: list[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(np.cumsum([0, *lengths]).tolist())]
