"""The peaks of a posterior with their shares of its mass, and whether some draws do them justice."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from framework.estimation.sampling.peaks import MOST_PEAKS, Peak

if TYPE_CHECKING:
    import pandas as pd

_MATERIAL = 0.005  # of the mass: less than this may be missing from the draws


@frozen(eq=False)
class Shares:
    """Arrays run by peak, the heaviest first. `visited` are the shares of the draws, and NaN without any."""

    names: tuple[str, ...]
    peaks: Sequence[Peak]
    shares: np.ndarray
    errors: np.ndarray
    visited: np.ndarray
    missed: str | None = None  # the place of a further peak, which only the draws met

    def table(self) -> pd.DataFrame:
        import pandas as pd

        columns = {"share": self.shares, "error": self.errors, "visited": self.visited}
        columns |= {"log_posterior": np.array([peak.log_posterior for peak in self.peaks])}
        table = pd.DataFrame(columns, pd.RangeIndex(1, len(self.peaks) + 1, name="peak"))
        return table.assign(differs_in=[difference(self.names, peak, self.peaks[0]) for peak in self.peaks])

    def parameters(self) -> pd.DataFrame:
        import pandas as pd

        index = pd.RangeIndex(1, len(self.peaks) + 1, name="peak")
        return pd.DataFrame([peak.point for peak in self.peaks], index, pd.Index(self.names, name="parameter"))

    def objection(self, effective: float, advice: str) -> tuple[str, str] | None:
        """What is wrong with draws that are worth `effective` independent ones, if anything is, and what to do.

        A peak is under-visited if its draws fall short of the least that its share can be by more than chance explains.
        Chance is allowed at least a tenth of that share, and at most half. For that, the usual `advice` holds.
        """
        if len(self.peaks) >= MOST_PEAKS:
            return (
                f"the posterior has more than the {MOST_PEAKS} peaks that are followed",
                "Bound the priors so that they leave out peaks that mean the same, such as those of opposite sign.",
            )
        if self.missed is not None:
            return (
                f"the draws met a peak that the search had missed ({self.missed})",
                "Estimate again in a new folder, with these values as the priors' start or with more starts.",
            )
        with np.errstate(all="ignore"):
            least = self.shares * np.exp(-2 * np.minimum(self.errors / self.shares, 0.5))
            chance = np.clip(3 * np.sqrt((1 - least) / least / np.fmax(effective, 1)), 0.1, 0.5)
            missing = np.where(self.visited < least * (1 - chance), self.shares - self.visited, 0)
        if missing.sum() < _MATERIAL:
            return None
        k, others = int(missing.argmax()), np.count_nonzero(missing) - 1
        place = f" ({difference(self.names, self.peaks[k], self.peaks[0])})" if k else ""
        text = f"peak {k + 1}{place} holds {self.shares[k]:.1%} of the mass, but {self.visited[k]:.1%} of the draws"
        text += f", and {others} more {'is' if others == 1 else 'are'} under-visited" if others else ""
        return text, advice


def difference(names: Sequence[str], peak: Peak, main: Peak) -> str:
    """Up to three parameters that set a peak apart from the main one."""
    apart = np.abs(peak.centre - main.centre) / np.sqrt(np.diag(peak.covariance + main.covariance))
    chosen = [i for i in np.argsort(-apart)[:3] if apart[i] > min(2, apart.max() / 2)]
    return ", ".join(f"{names[i]} = {peak.point[i]:.3g}" for i in chosen)
