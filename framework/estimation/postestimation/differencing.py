"""The moments of series that may have unit roots or trends: the means that show, and covariances of differences."""

import numpy as np

from framework.estimation.starts import spanned
from framework.estimation.state_space import StateSpace


class Differenced:
    """Set up at one state space, for it and its neighbours. One with other unit roots is differenced as this one is."""

    def __init__(self, space: StateSpace) -> None:
        self.order = space.unit_roots.basis.shape[1] if space.on_unit_roots.any() else 0
        steady = not self.order and space.trend is None and space.drift is None
        self.periods = 1 if steady else self.order + 3
        self.filters, self.absorbed = self._unit_roots(space)

    def moments(self, space: StateSpace, lags: int) -> tuple[np.ndarray, np.ndarray]:
        """Means, some periods by series, and Cov(z(t), z(t-k)) for k = 0..lags, where z_i = φ_i(L) y_i."""
        means = space.means(self.periods) / np.sqrt(self.periods)
        if not self.order:
            return means, space.moments(lags)[1]
        filters, absorbed = (
            self._unit_roots(space) if space.unit_roots.basis.shape[1] == self.order else (self.filters, self.absorbed)
        )
        means = means - (absorbed @ (absorbed.T @ means.ravel())).reshape(means.shape)

        # Roots of the joint covariance of y(1), ..., y(order + 1) and the last states. z does not depend on the start.
        w, series = space.transition[space.rows], len(space.observed)
        states, past = space.stable_root, np.zeros((len(space.stable_root), 0))
        for _ in filters:
            now = space.root_after(states)
            past = np.hstack([np.pad(past, ((0, len(now) - len(past)), (0, 0))), now[:, :series]])
            states = now[:, series:]
        levels = past.reshape(len(past), len(filters), series)
        z = (levels * filters).sum(axis=1)
        with_z, ahead = [level.T @ z for level in levels.transpose(1, 0, 2)], states.T @ z
        for _ in range(lags):
            level, ahead = np.split(w @ ahead, [series])
            with_z.append(level)
        windows = (np.array(with_z[lag : lag + len(filters)]) for lag in range(lags + 1))
        return means, np.array([(filters[..., None] * window).sum(axis=0) for window in windows])

    def _unit_roots(self, space: StateSpace) -> tuple[np.ndarray, np.ndarray]:
        """Each series' shortest filter φ, oldest lag first, and a basis of the means that the start can produce."""
        filters = np.zeros((self.order + 1, len(space.observed)))
        if not self.order:
            return filters, filters
        paths, sizes, _ = space.trend_paths(self.periods)
        for number, path in enumerate(paths.transpose(1, 0, 2)):
            order = spanned(path / sizes[:, [number]]).shape[1]
            filters[-1 - order :, number] = [*-np.linalg.lstsq(path[:order].T, path[order])[0], 1]
        shown = spanned((paths / sizes[..., None]).reshape(-1, self.order))
        return filters, np.linalg.qr(paths.reshape(-1, self.order) @ shown)[0]
