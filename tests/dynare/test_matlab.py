"""MATLAB lines: followed, skipped and listed, or refused. Never executed."""

import math

import pytest

from framework.dynare import ModFileError


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        ("h = 2^3^2\na = h;", 64),
        ("h = 2^-1^2; g = -2.^2, f = h*g\na = f;", -1),
        ("h = pi/2 % no semicolon\na = sin(h) + pi;", 1 + math.pi),
        ("h = 1 + ... more\n 2; // and /* more\na = h;", 3),
        ("b = 2; h = b + 1;\nb = 0; a = h;", 3),
        ("a = 1;\nh = 1; a = 5;", 1),
        ("a = 1;\nverbatim;\na = 5;\nend;", 1),
        ("p.rate = 4; h = p.rate/2\na = h;", 2),
        ("a = 1;\nset_param_value('a', 2*get_param_by_name('a') + a)", 3),
        ("h = 2\nif h == 1\na = 1;\nelseif h > 1 && ~(h > 2)\na = 2;\nelse\na = 3;\nend", 2),
        ("where = 'here'\nif strcmp(where, 'there'), h = 1; else h = 2; end\na = h;", 2),
        ("if 0\nif 1\nload values\nend\na = 1;\nstoch_simul;\nend\na = 2;", 2),
        ("a = 1; m = [1 2\n 3 4]'; t = 'it''s; 100%';\nb = m(2);", 1),
        ("a = 1;\nfor i = 1:3\n disp(i)\nend\nif isoctave, warning off, end", 1),
        ("a = 1;\nunused = load('values.mat');\n[x, z] = size(unused);", 1),
        ("h = fzero(@cos, 1);\na = h;\na = 2;", 2),
        ("a = 1;\nfor i = 1:3\nstoch_simul;\na = 2;\nend", 1),
        ("gamma = [5 6];\na = gamma(2);", 6),
        ("m = [1 -2, 3 - 4 5* 6 max(7, 8) (9)];\na = m(2) + 10*m(3) + 100*m(4) + 1e4*m(5) + 1e5*m(6);", 982988),
        ("m = [1 2 % first\n 3 ...\n 4;]';\na = 10*m(2) + m(1, 2);", 23),
        ("h = 2\nswitch h\ncase 1\na = 1;\ncase 2\na = 2;\ncase 2\na = 3;\notherwise\na = 4;\nend", 2),
        ("where = 'EA'\nswitch where, case 'US', h = 1; otherwise h = 2; end\na = h;", 2),
        ("a = 1;\ndatestr(now)\neig(eye(2))\nsettings.eval = 1;", 1),
        ("a = 1;\nresid; steady; check;", 1),
        ("a = 1;\nfor i = 1:3, a = a/2; end", 1),
        ("h = 1;\nwhile h > 0.1\nh = h/2;\nend\na = h;", 1 / 16),
        ("i = 1;\nfor i = 1:3\nend\na = i;", 3),
        ("h = 0;\nfor i = 1:9\nif i > 5, break, else if i > 2, h = h + i; end, end\nend\na = h;", 12),
        ("a = 1;\nif ~exist('x', 'var')\nset_param_value('a', 2)\nend", 2),
        ("h = 1;\nswitch h\ncase {1, 2}\nh = 2;\nend\na = h;", 2),
        ("a = 1;\nif abs(sqrt(-4)) > 1\na = 2;\nend", 2),
        ("h = 1;\nif (h) h(2) = 5; end\na = sum(h);", 6),
        ("[h, g] = deal(2, 3); h += g;\na = h;", 5),
        ("m = [1:2 3]; n = inv([2 0; 0 4]) * m(2:end)';\na = n(2) + numel(m);", 3.75),
        ("f = @(x) x^2 - 2; s.roots = [fzero(f, 1), fsolve(f, -1)];\na = s.roots(1) - s.roots(2) + f(2);", 2 + 8**0.5),
        ("a = 1; b = 2;\nM_.params(1) = 5;\nh = a + M_.params(1)\na = h;", 6),
        ("a = 1;\nfor i = 1:3\nset_param_value('a', 2*a)\nend", 8),
        ("a = 1;\ndisp(1), eval('set_param_value(''a'', 2)')", 2),
        ("a = 3;\nsteady;\nh = oo_.steady_state(strmatch('y', M_.endo_names, 'exact'))\na = h;", 6),
        ("h = 4; save mine h; clear h; load mine\na = h;", 4),
        ("try\nload absent\ncatch\nh = 7;\nend\na = h;", 7),
        ("s.x = 1; s.y = mine(2); h = s.x\na = h;", 1),
    ],
)
def test_what_is_followed(calibrated, lines, value):
    assert calibrated(lines) == pytest.approx(value)


@pytest.mark.parametrize(
    ("lines", "line", "cause"),
    [
        ("a = 1;\nload values", 4, "no file values.mat"),
        ("s = load('values.mat');\nh = s.a;\na = h;", 3, "no file values.mat"),
        ("a = 1;\nmy_calibration", 4, "my_calibration is neither"),
        ("a = 1;\nfor i = 1:3\na = a/2;\nend", 4, "`for` loop"),
        ("a = 1;\nfor i = 1:3\nsteady;\nset_param_value('a', oo_.steady_state(1))\nend", 4, "`for` loop"),
        ("h = 1;\nwhile h > 0.1\nh = mine(h);\nend\na = h;", 4, "mine is neither"),
        ("a = 1;\nif mine\nset_param_value('a', 2)\nend", 4, "`if`"),
        ("a = 1;\nif mine\nelse\nshocks; var e = 1; end;\nend", 4, "`if`"),
        ("h = 1;\nswitch mine(h)\ncase 1\nh = 2;\nend\na = h;", 6, "`switch`"),
        ("h = 1;\nif (x) h(1) = 2; end\na = h;", 4, "x is neither"),
        ("try\nh = mine(1);\ncatch\nh = 7;\nend\na = h;", 3, "mine is neither"),
        ("h = 1;\nh++;\na = h;", 4, "Syntax error"),
        ("h = rand;\na = h;", 3, "rand is neither"),
        ("m = [1 2];\na = m(3);", 4, "no such element"),
        ("m = [1 2];\nh = 2*m;\na = h;", 5, "no number"),
        ("a = mine(2);", 3, "mine is neither"),
        ("a = 1;\nh = mine(2);\ninitval; y = h; end;", 4, "mine is neither"),
        ("a = 1;\nh = mine(2);\nshocks; var e = h; end;", 4, "mine is neither"),
        ("a = mine(2);\nh = M_.params(1);\na = h;", 3, "mine is neither"),
        ("a = 1;\nM_.params(1) = mine(2);", 4, "Dynare's own M_.params"),
        ("a = 1;\nverbatim;\nM_.Sigma_e = 1;\nend;", 5, "Dynare's own M_.Sigma_e"),
        ("a = 1;\neval('options_.order = 1')", 4, "Dynare's own options_.order"),
        ("a = 1;\neval(mine)", 4, "eval could set any value"),
        ("a = 1;\nh = setter(2);", 4, "setter could set any value"),
        ("a = 1;\nh = caller(2);", 4, "caller could set any value"),
        ("global h\nh = 1; g = sharer(2);\na = h;", 4, "sharer could set any value"),
        ("h = 1; save mine h\nif mine, h = 2; save mine h, end\nload mine\na = h;", 5, "may have written it"),
        ("a = 1;\nwhile true, h = 1; end", 4, "Does it have no end"),
    ],
)
def test_what_could_change_the_answer_is_refused(calibrated, lines, line, cause):
    beside = {"setter.m": "function y = setter(x)\nglobal M_\nM_.params(1) = mine(x);"}
    beside["caller.m"] = "function y = caller(x)\nmine(x);\ny = setter(x);"
    beside["sharer.m"] = "function y = sharer(x)\nglobal h\nh = mine(x); mine(h)"
    with pytest.raises(ModFileError, match=rf"model.mod, line {line}, .*{cause}.*with_parameters"):
        calibrated(lines, beside)


def test_nothing_is_executed(calibrated, tmp_path):
    mark = tmp_path / "mark"
    for lines in (f"system('touch {mark}')", f"a = __import__('os').mkdir('{mark}');", f'@{{open("{mark}", "w")}}'):
        with pytest.raises(ModFileError):
            calibrated(lines)
    assert not mark.exists()


def test_skipped_statements_are_listed(read):
    economy = read(
        "close all\nvar y; parameters a;\nmodel; y = 1; end;\nh = 1; a = 2;\ncheck;\nstoch_simul(loglinear);\nforecast;"
        "\nvar(y) % not Dynare\n"
    )
    file = economy.sectors["file"]
    assert file.command == "stoch_simul"
    assert [skipped.line for skipped in file.skipped] == [1, 4, 5, 6, 7, 8]
    assert "model.mod, line 1: close all (MATLAB)" in str(file)
    assert "does not set the parameter a" in str(file)
    assert "results are in levels" in str(file)
