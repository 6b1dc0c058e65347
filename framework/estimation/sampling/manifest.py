"""What makes a run the run that it is, so that a folder is only ever continued by the same one.

An economy is recognised by its behaviour: the log-likelihood at a few stored points. A change of equations or of
calibration that moves the posterior moves these, while a new label or a new release of a dependency does not.
"""

from __future__ import annotations

import math
from itertools import islice
from typing import Any

import numpy as np

from framework.errors import ModelError, listing
from framework.estimation.custom_prior import prior_record, recorded_prior
from framework.estimation.distributions import Prior
from framework.estimation.priors import Priors
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.seeds import Purpose, generator
from framework.estimation.sampling.storage import RunFolder, plain

_PROBES, _TRIES = 4, 60


def begin(folder: RunFolder, density: Density, settings: dict[str, Any], data: np.ndarray, first: np.ndarray) -> None:
    """Claim the folder for this run, or confirm that it holds this run. Another run's folder is refused untouched."""
    priors = [{"name": name} | prior_record(prior) for name, prior in density.priors.items()]
    manifest = folder.manifest()
    if manifest is None:
        manifest = folder.claim({"settings": settings, "priors": priors, "data": data} | _probes(density, first))
    try:
        stored = manifest["settings"]
        differences = [f"{key} ({stored.get(key)} there)" for key in settings if stored.get(key) != settings[key]]
        if len(manifest["priors"]) != len(priors) or not all(
            map(_same_prior, manifest["priors"], priors, density.priors.values())
        ):
            differences.append("priors")
        elif not _close(manifest["data"], data, 1e-12):
            if manifest["version"] == 1 and not differences:
                _refuse_recounted(folder, manifest["data"], data)
            differences.append("data")
        elif not _close(manifest["values"], [density.log_likelihood(np.array(x)) for x in manifest["points"]], 1e-8):
            differences.append("economy or its measurement")
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise ModelError(f"{folder.path / 'run.json'} is damaged. Use another folder.") from error
    if differences:
        raise another_run(folder, listing(differences[:1] if differences[0].startswith("sampler") else differences))


def another_run(folder: RunFolder, difference: str) -> ModelError:
    """The refusal to touch a folder."""
    return ModelError(
        f"{folder.path} holds another run, which differs in its {difference}. Nothing was changed. "
        "Use another folder, or repeat that run's call to continue it."
    )


def _refuse_recounted(folder: RunFolder, stored: Any, data: np.ndarray) -> None:
    """Version 1 dropped the empty rows at the start of the data, which a presample or a wide start now counts."""
    if (empty := len(data) - len(stored)) > 0 and np.isnan(data[:empty]).all() and _close(stored, data[empty:], 1e-12):
        raise ModelError(
            f"The run in {folder.path} was made by sectorwise 0.1, which dropped the first {empty} rows of the data "
            "because they are empty. They now count towards the presample and the start of the filter, so the "
            "likelihood is another. Nothing was changed, and read_run still opens the run. To continue it, take those "
            "rows out of the data. For the new likelihood, use another folder."
        )


def stored_priors(manifest: dict[str, Any]) -> Priors:
    """The priors of a stored run."""
    return Priors({record.pop("name"): recorded_prior(record) for record in map(dict, manifest["priors"])})


def _same_prior(stored: dict[str, Any], fresh: dict[str, Any], prior: Prior) -> bool:
    """A custom prior, like an economy, is recognised by its values."""
    if "heights" not in stored or "heights" not in fresh:
        return stored == plain(fresh)
    stated = all(stored[key] == plain(fresh[key]) for key in ("name", "lower", "upper", "start"))
    points, heights = (np.array(stored[key], dtype=float) for key in ("points", "heights"))
    return stated and np.allclose(prior.log_density(points), heights, rtol=1e-8, atol=1e-8)


def _probes(density: Density, first: np.ndarray) -> dict[str, Any]:
    """Points near the start, off any round values at which a term would vanish, and their log-likelihoods."""
    rng, centre = generator(0, Purpose.PROBE), np.nan_to_num(density.free(first), posinf=3, neginf=-3)
    found = []
    for attempt in range(_TRIES):
        distance = (0.1, 0.3, 1.0, 0.001, 2.0)[attempt % 5]
        x = density.values(centre + distance * np.minimum(density.spread, 1) * rng.standard_normal(len(first)))[0]
        if (value := density.log_likelihood(x)) > -math.inf:
            found.append((x, value))
        if len(found) == _PROBES:
            break
    if not found and density.priors.proper:
        draws = ((x, density.log_likelihood(x)) for x in density.priors.draw(rng, 1000))
        found = list(islice((pair for pair in draws if pair[1] > -math.inf), _PROBES))
    if not found:
        raise ModelError("The likelihood is zero at the starting values, near them, and wherever else it was tried.")
    return {"points": [x for x, _ in found], "values": [value for _, value in found]}


def _close(stored: Any, fresh: Any, tolerance: float) -> bool:
    """Equal but for rounding, which differs between machines."""
    stored, fresh = np.array(stored, dtype=float), np.array(fresh, dtype=float)
    if stored.shape != fresh.shape:
        return False
    size = np.nan_to_num(np.abs(stored)).max(axis=0, initial=0) if stored.ndim > 1 else np.abs(stored) + 10
    return bool(((np.abs(stored - fresh) <= tolerance * size) | (np.isnan(stored) & np.isnan(fresh))).all())
