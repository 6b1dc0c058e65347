"""Before sampling: can the model have produced these data at all?"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from framework.errors import warn

if TYPE_CHECKING:
    import pandas as pd

    from framework.estimation.likelihood import Likelihood

FAR_MEAN = 3.0  # between the two means, in units of the larger standard deviation
FAR_RATIO = 5.0  # of one standard deviation to the other
FEWEST = 8  # values from which to judge a standard deviation


def compare_moments(likelihood: Likelihood, vector: np.ndarray | None = None) -> pd.DataFrame:
    """Each series' mean and standard deviation, in the data and in the model. A unit root leaves the model's NaN."""
    import pandas as pd

    space, data = likelihood.state_space(vector), pd.DataFrame(likelihood.data)
    means, unit = space.means(len(data)), space.on_unit_roots
    root = space.root_after(space.stable_root if unit.any() else space.stationary.root)[:, : len(unit)]
    seen = pd.DataFrame(means).mask(data.isna())
    mean, std = (np.where(unit, np.nan, x) for x in (seen.mean(), np.sqrt((root**2).sum(axis=0) + seen.var(ddof=0))))
    columns = {"count": data.count(), "data_mean": data.mean(), "model_mean": mean, "data_std": data.std()}
    return pd.DataFrame(columns | {"model_std": std}).set_axis(pd.Index(likelihood.observed, name="series"))


def check_data(likelihood: Likelihood, vector: np.ndarray | None = None) -> pd.DataFrame:
    """Refuse stochastic singularity, warn of each series whose moments are far from the model's, and compare them."""
    table = compare_moments(likelihood, vector)
    likelihood.state_space(vector).log_likelihood(likelihood.data)  # names the series that determine each other
    for message in misfits(table):
        warn(message)
    return table


def misfits(table: pd.DataFrame) -> list[str]:
    """A sentence for each mean or standard deviation of `compare_moments` that is far from the model's."""
    found = []
    for name, row in table.dropna(subset="model_std").iterrows():
        spreads = (row.model_std, row.data_std if row["count"] >= FEWEST else row.model_std)
        if abs(row.data_mean - row.model_mean) > FAR_MEAN * max(spreads):
            found.append(
                f"The mean of {name} is {row.data_mean:.4g} in the data, but {row.model_mean:.4g} in the model. "
                "Check its units (percent or fraction, gross or net, level or log), or remove its mean or trend. "
                "A price index measures inflation by `from_index`, not by `growth`."
            )
        if max(spreads) > FAR_RATIO * min(spreads):
            found.append(
                f"The standard deviation of {name} is {row.data_std:.3g} in the data, but {row.model_std:.3g} in the "
                "model. Check its units and its trend, and the sizes of the shocks."
            )
    return found
