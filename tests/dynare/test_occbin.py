import numpy as np
import pytest
from numpy.testing import assert_allclose

from framework.dynare import ModFileError
from framework.dynare.writing import mod_text
from tests.solution.test_piecewise import corridor, irreversible, solved
from tests.solution.toy_economies import borrowing, floored
from tests.support import needs_dynare, run_dynare


def surprises(shocks):
    lines = [
        f"var {name}; periods {' '.join(map(str, range(1, len(x) + 1)))}; values {' '.join(f'({v:.17g})' for v in x)};"
        for name, x in shocks.items()
    ]
    return "\n".join(["shocks(surprise);", *lines, "end;\n"])


def exported(economy, shocks, periods):
    text = mod_text(economy, occasionally_binding=True).partition("shocks(surprise)")[0]
    return text + surprises(shocks) + f"occbin_setup;\noccbin_solver(simul_periods={periods});\n"


def drawn(size, periods=30):
    return {"e": size * np.random.default_rng(0).standard_normal(periods)}


@needs_dynare
@pytest.mark.parametrize(("make", "size"), [(floored, 0.009), (borrowing, 0.05), (irreversible, 0.02)])
def test_an_export_gives_the_same_path_in_occbin(make, size, tmp_path):
    solution, shocks = solved(make()), drawn(size)
    ours = solution.simulate(50, shocks=shocks)
    theirs = run_dynare(tmp_path, exported(make(), shocks, 50), path="oo_.occbin.simul.piecewise")["path"]
    assert np.count_nonzero(np.diff(solution.binding(ours).iloc[:, -1])) >= 3
    assert_allclose(ours, theirs[:, : len(solution.variables)], rtol=0, atol=1e-8)


def test_more_than_two_constraints_cannot_be_exported():
    with pytest.raises(ModFileError, match="one or two constraints, but this economy has 3"):
        mod_text(corridor(), occasionally_binding=True)
