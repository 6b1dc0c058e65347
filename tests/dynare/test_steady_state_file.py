"""NAME_steadystate.m, against the same economy with a steady_state_model block, and against Dynare."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from framework.dynare import ModFileError, read_mod, run_mod
from framework.economy.economy import equilibrium_of
from framework.errors import ParameterError, SteadyStateError
from framework.estimation.likelihood import Likelihood
from tests.support import needs_dynare, run_dynare

FILES = Path(__file__).parent / "matlab_files"
MODEL = (FILES / "growth.mod").read_text()
NEW, OLD = ((FILES / f"{age}_signature.m").read_text() for age in ("new", "old"))
FORMULAS = """steady_state_model;
delta = alpha/ky - 1/beta + 1; share = 1 - delta*ky - g; n = sqrt((1 - alpha)/psi/share);
y = ky^(alpha/(1 - alpha))*n; k = ky*y; c = share*y; z = 0; y_bar = y;
end;"""
SMALL = "var y; parameters a b; a = 2; b = 1; model; y = a*b; end;\n"
HEAD = "function [ys, params, check] = f(ys, exo, M_, options_)\nparams = M_.params; check = 0;\n"


@pytest.fixture(params=[NEW, OLD], ids=["new", "old"])
def pair(request, read):
    twin = read(MODEL + FORMULAS)
    return read(MODEL, {"model_steadystate.m": request.param}), twin


def test_the_file_is_followed_again_when_parameters_change(pair, tmp_path):
    for changes in ({}, {"alpha": 0.4, "ky": 12}, {"g.level": 0.2}):
        ours, twin = (economy.with_parameters(changes) for economy in pair)
        assert dict(ours.parameters) == pytest.approx(dict(twin.parameters), rel=1e-10)
        pd.testing.assert_frame_equal(ours.solve().irf("e"), twin.solve().irf("e"), rtol=1e-8)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model.mod", "model_steadystate.m"]
    with pytest.raises(ParameterError, match="delta is calibrated"):
        ours.with_parameters({"delta": 0.1})
    held = pair[0].hold_calibration().with_parameters({"alpha": 0.34})
    assert held.parameters["delta"] == pair[0].parameters["delta"]
    with pytest.raises(SteadyStateError, match=r"model_steadystate\.m.*sets check"):
        pair[0].with_parameters({"ky": 50}).steady_state()


@pytest.mark.parametrize("compiled", [False, True])
def test_the_likelihood_follows_the_file_in_another_process_too(pair, tmp_path, compiled):
    data = pair[1].solve().simulate(30, seed=1)[["y"]]
    ours, twin = (Likelihood(equilibrium_of(x).model, data, ["alpha", "ky"], compiled=compiled) for x in pair)
    stored = pickle.dumps(ours)
    (tmp_path / "model_steadystate.m").unlink()
    ours = pickle.loads(stored)
    assert ours([0.331, 10.1]) == pytest.approx(twin([0.331, 10.1]), rel=1e-8)
    assert ours([0.33, 50]) == -np.inf
    if not compiled:
        np.testing.assert_allclose(*(each.value_and_gradient([0.331, 10.1])[1] for each in (ours, twin)), rtol=1e-6)


@needs_dynare
def test_each_command_gets_what_dynare_gets(tmp_path):
    (tmp_path / "economy_steadystate.m").write_text(NEW)
    text = f"{MODEL}steady;\nky = 8 + 40*delta;\nstoch_simul(order=1, irf=5, nomoments);\n"
    expected = run_dynare(tmp_path, text, y="oo_.irfs.y_e", params="M_.params")
    *_, step = run_mod(tmp_path / "economy.mod")
    np.testing.assert_allclose(step.tables["irf"]["e", "y"], expected["y"], rtol=1e-8)
    np.testing.assert_allclose(step.economy.parameters.iloc[:7], expected["params"], rtol=1e-10)


def test_a_parameter_that_is_set_to_the_value_it_has_is_calibrated(read):
    economy = read(SMALL, {"model_steadystate.m": f"{HEAD}params(2) = 1; ys = params(1);"})
    with pytest.raises(ParameterError, match="b is calibrated"):
        economy.with_parameters({"b": 3})


def test_steady_state_model_may_call_a_function_beside_the_model(read):
    block = FORMULAS.replace("n = sqrt((1 - alpha)/psi/share)", "[n, if] = hours(-(alpha - 1), psi*share*EXP(ln(1)))")
    helper = "function [n, gap] = hours(a, b)\n[n, gap] = fsolve(@(n) b*n^2 - a, 1);"
    ours, twin = (read(MODEL + x, {"hours.m": helper}).with_parameters({"ky": 12}) for x in (block, FORMULAS))
    assert dict(ours.parameters) == pytest.approx(dict(twin.parameters), rel=1e-10)
    assert dict(ours.steady_state()) == pytest.approx(dict(twin.steady_state()), rel=1e-10)


def test_the_file_sees_what_the_model_file_left(read):
    lines = "global h\nh = 3; g = 4; M_.mine = 5;\nsave('kept.mat', 'g')\n"
    code = f"{HEAD}global h\nload kept\nparams(2) = h + g + M_.mine + evalin('base', 'a'); ys = prod(params);"
    economy = read(SMALL + lines, {"model_steadystate.m": code})
    assert economy.parameters["b"] == 14
    assert economy.with_parameters({"a": 3}).parameters["b"] == 15


@pytest.mark.parametrize(
    ("code", "error", "message"),
    [
        ("ys = mine(1);", ModFileError, r"model_steadystate.m, line 3: mine is neither"),
        ("try, ys = mine(1); catch, ys = 2; end", ModFileError, "mine is neither"),
        ("ys = (1;", ModFileError, "line 3: Syntax error"),
        ("system('touch mark'); ys = 2;", ModFileError, "system is neither"),
        ("global M_\nM_.Sigma_e = 1; ys = 2;", ModFileError, "M_.Sigma_e"),
        ("load ../outside\nys = x;", ModFileError, "outside the model's folder"),
        ("ys = sqrt(-1);", SteadyStateError, "no real value for y"),
        ("ys = [];", SteadyStateError, "0 values for 1 variables"),
        ("ys = fzero(@(x) x^2 + 1, 1);", SteadyStateError, "fzero found no change of sign"),
        ("[x, f, flag] = fsolve(@(x) x^2 + 1, 1); params(2) = x;", SteadyStateError, "fsolve found no solution"),
        ("error('too low: %d', 3)", SteadyStateError, "line 3: .*too low: 3"),
        ("while 1, end", SteadyStateError, "no end"),
    ],
)
def test_a_fault_is_named(read, code, error, message):
    with pytest.raises(error, match=message):
        read(SMALL, {"model_steadystate.m": HEAD + code}).steady_state()


def test_only_allowed_folders_are_read(tmp_path):
    (model := tmp_path / "model").mkdir()
    savemat(tmp_path / "values.mat", {"h": 3.0})
    (tmp_path / "twice.m").write_text("function y = twice(x)\ny = 2*x;")
    (model / "link.mat").symlink_to(tmp_path / "values.mat")
    for lines in ("load ../values", "load link", "cd ..\nload values.mat", f"load('{tmp_path}/values.mat')"):
        (model / "a.mod").write_text(f"{SMALL}addpath('..')\n{lines}\nb = twice(h);")
        with pytest.raises(ModFileError, match="outside the model's folder"):
            read_mod(model / "a.mod")
        assert read_mod(model / "a.mod", folders=[tmp_path]).parameters["b"] == 6


def test_values_come_from_files_and_scripts_beside_the_model(read, tmp_path):
    savemat(tmp_path / "Estimates.mat", {"mode": {"b": 4.0}, "names": np.array(["a", "b"], object), "a": 9.0})
    beside = {"table.txt": "% two rows\n1, 2\n3, 4d0\n", "calibrate.m": "h = table(2, 2) + mode.b;"}
    economy = read(f"{SMALL}load estimates\nload table.txt\ncalibrate\nset_param_value(names{{2}}, h)\n", beside)
    assert (economy.parameters["a"], economy.parameters["b"]) == (2, 8)  # load alone sets no parameter
