"""The two estimation problems that the likelihood is tested and timed on, for sectorwise and for Dynare."""

import copy
import json
import re
import warnings

import numpy as np
import pandas as pd
from attrs import evolve, frozen
from scipy.io import savemat

from assemblies import oil_banking
from framework import Economy, ModelWarning
from framework.dynare import read_mod
from tests.support import outside, reference_mod

# Octave expressions at the parameter vector x, for use after `Case.for_dynare`.
CONTEXT = "dataset_, dataset_info, options_, M_, estim_params_, bayestopt_"
LOG_POSTERIOR = f"-dsge_likelihood(x, {CONTEXT}, bounds, oo_)"
LOG_PRIOR = "priordens(x, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, bayestopt_.p3, bayestopt_.p4)"
LOG_LIKELIHOOD = f"{LOG_POSTERIOR} - {LOG_PRIOR}"


@frozen(eq=False)
class Case:
    """`names` are estimated. `text` is the economy as a .mod file, up to the list of its observed variables."""

    economy: Economy
    data: pd.DataFrame
    names: list[str]
    text: str

    def with_gaps(self, share=0.05):
        return evolve(self, data=self.data.mask(np.random.default_rng(0).random(self.data.shape) < share))

    def at(self, vector):
        return evolve(self, economy=self.economy.with_parameters(dict(zip(self.names, vector, strict=True))))

    def for_dynare(self, folder, options=""):
        """A file that ends with `estimation` at the economy's values. Its data are saved in `folder`."""
        savemat(folder / "observed.mat", {name: self.data[[name]].to_numpy() for name in self.data})
        values = self.economy.likelihood(self.data, self.names).values.tolist()
        starts = "".join(f"{in_dynare(name)}, {value!r};\n" for name, value in zip(self.names, values, strict=True))
        return (
            f"{self.text}\nestimated_params_init;\n{starts}end;\nvarobs {' '.join(self.data)};\n"
            f"estimation(datafile=observed, mode_compute=0, mh_replic=0, plot_priors=0, prior_trunc=0{options});\n"
            "verbatim;\nx = get_all_parameters(estim_params_, M_); bounds = prior_bounds(bayestopt_, 0);\n"
            "options_.qz_criterium = 1 - 1e-6;\nend;\n"  # as inside `estimation`
        )


def in_dynare(name):
    return f"stderr {name.removesuffix('.std')}" if name.endswith(".std") else name


def smets_wouters_reference():
    return json.loads(outside("dynare/smets_wouters.json").read_text())


def smets_wouters():
    """Smets and Wouters (2007) at their mode. The file may not be redistributed; DSGE_MOD says where it is."""
    path = outside("DSGE_mod/Smets_Wouters_2007/Smets_Wouters_2007.mod")
    mode = smets_wouters_reference()["parameters"]
    data = pd.read_csv(outside("data/us_smets_wouters.csv"), index_col=0)
    text = re.split(r"^varobs", path.read_text(encoding="latin-1"), flags=re.MULTILINE)[0]
    return Case(read_mod(path).with_parameters(mode), data.reset_index(drop=True), list(mode), text)


def oil():
    """oil_banking from its sectors, with 100 simulated quarters of five series, of which 5% are missing.

    The first three parameters move the steady state and the calibrated parameters.
    """
    economy = oil_banking()
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # the loan limit would go slack
        data = economy.solve().simulate(100)[["output", "inflation", "consumption", "investment", "monetary_base"]]
    names = ["alpha", "investment_to_output", "oil_to_output", "calvo", "penalty_slope", "rho_oil", "e_oil.std"]
    priors = "".join(f"{in_dynare(name)}, normal_pdf, 0, 10;\n" for name in names)
    return Case(economy, data, names, f"{reference_mod('oil_banking')}estimated_params;\n{priors}end;").with_gaps()


def plain_twin(likelihood):
    twin = copy.copy(likelihood)
    twin._wants_kernels = False
    return twin


def gradient_error(likelihood, vector, steps=(1e-3, 1e-4, 1e-5)):
    """The largest gap to fourth-order differences at their best step, in slopes per unit of relative change.

    It is a share of the largest such slope.
    """
    slopes, gaps = likelihood.value_and_gradient(vector)[1] * vector, []
    for move, slope in zip(np.diag(vector), slopes, strict=True):
        gaps.append(np.inf)
        for step in steps:
            near, far = (likelihood(vector + k * step * move) - likelihood(vector - k * step * move) for k in (1, 2))
            gaps[-1] = np.fmin(gaps[-1], abs((8 * near - far) / (12 * step) - slope))
            if gaps[-1] < 1e-9 * np.abs(slopes).max():
                break
    return max(gaps) / np.abs(slopes).max()
