"""Small .mod files from a seed: paths, stochastic simulations, and likelihoods with smoothed series."""

import random

import numpy as np

from framework.data import read_table
from framework.dynare import Step, read_mod, run_mod
from framework.economy import equilibrium_of
from framework.errors import ModelError
from framework.system.model import shock_factor
from tests.dynare import live

TOLERANCE = 1e-6


def write_file(folder, seed):
    """Write the file of this seed, with any data, and give its path."""
    draw = random.Random(seed)
    folder = folder / f"seed{seed}"
    folder.mkdir(parents=True, exist_ok=True)
    kind = (path_file, filtering_file, path_file, filtering_file, path_file, stochastic_file)[seed % 6]
    (folder / "generated.mod").write_text(kind(draw, folder))
    return folder / "generated.mod"


def verdicts(path):
    """On each step that Dynare has answered, and on the call that the manual gives for a file's own path."""
    expected = live.answers(path)
    found = list(live.verdicts(path, expected, TOLERANCE))
    if "diffuse_filter" in path.read_text() and live.worst(found)[0] == "WRONG" and _is_exact(path, expected[0]):
        return [("right where Dynare is not", detail) for _, detail in found]
    if expected and expected[-1]["command"] == "perfect_foresight_solver":
        try:
            file = (economy := read_mod(path)).sectors["file"]
            table = economy.transition(file.shocks, file.periods, initial=file.initial)
        except ModelError as error:
            return [*found, ("refused", f"transition: {error}")]
        gap = max(live.differences(Step("", 0, economy, {"path": table}), expected[-1]).values(), default=0)
        found.append(("right" if gap <= TOLERANCE else "WRONG", f"transition: {gap:.1e}"))
    return found


def _is_exact(path, answer):
    """Whether the likelihood is Dynare's, and the smoothed y that of generalised least squares while Dynare's is not.

    The data are a free level in w, plus the shocks of 300 periods before the sample and of those within it.
    """
    step = next(run_mod(path))
    found, data = equilibrium_of(step.economy), read_table(path.parent / "figures.m")[["w", "p"]].to_numpy().ravel()
    rule, index, periods = found.rule, found.system.index, len(data) // 2
    impact = rule.impact @ shock_factor(found.system, found.point)
    loadings = [np.zeros((len(impact), 0))]
    for _ in range(300 + periods):
        loadings.append(np.hstack([rule.transition @ loadings[-1][rule.states], impact]))
    width = loadings[-1].shape[1]
    sample = np.array([np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in loadings[-periods:]])
    seen, errors = ~np.isnan(data), [(each.error or 0) ** 2 for each in step.economy.estimation.observables]
    series, level = sample[:, [index["w"], index["p"]]].reshape(len(data), -1)[seen], np.tile([1, 0], periods)[seen]
    weights = np.linalg.inv(series @ series.T + np.diag(np.tile(errors, periods)[seen]))
    rest = data[seen] - level * (level @ weights @ data[seen]) / (level @ weights @ level)
    exact, ours = sample[:, index["y"]] @ series.T @ weights @ rest, step.tables["smoothed_variables"].y
    alike = live.differences(step, answer).get("likelihood", 0) < TOLERANCE
    return (
        alike
        and len(ours) == periods
        and np.allclose(ours, exact)
        and not np.allclose(answer["SmoothedVariables"]["y"], exact)
    )


def _number(draw, low, high):
    return f"{draw.uniform(low, high):.3f}"


def _at(name, date):
    return f"{name}({date:+d})" if date else name


def _model(draw, variables, shocks, dates, *, linear=False, growing=False, special=False):
    """Each variable is a constant, its own shock and small terms, so that there is one stable solution."""
    lines = []
    for name, shock in zip(variables, shocks * len(variables), strict=False):
        terms = [f"m*{_number(draw, 0.5, 1.5)}", f"{_number(draw, 0.3, 1)}*{shock}"]
        if min(dates) < 0:
            terms.append(f"{'1.03' if growing else 'r'}*{name}(-1)")
        for _ in range(draw.randint(1, 3)):
            term = _at(draw.choice(variables), draw.choice(dates))
            forms = ["{x}"] if linear else ["{x}", "{x}", "log(1+{x}^2)", "sqrt(1+({x}-{z})^2)", "{x}/(4+{z}^2)"]
            if special and min(dates) < 0 < max(dates):
                forms += ["EXPECTATION(-1)({y})", "EXPECTATION(-2)({y}(+1))", "diff({y})", "STEADY_STATE({y})"]
            other = draw.choice(variables)
            term = draw.choice(forms).format(x=term, y=other, z=_at(other, draw.choice(dates)))
            terms.append(f"{_number(draw, 0.03, 0.12)}*{term}")
        if draw.random() < 0.5:
            terms.append(f"{_number(draw, 0.1, 0.4)}*{_at(draw.choice(shocks), draw.choice(dates))}")
        lines.append(f"{name} = {' + '.join(terms)};")
    if max(dates) > 0:
        lines[0] = lines[0].replace(";", f" + 0.1*{variables[0]}(+1);")
    head = f"var {' '.join(variables)};\nvarexo {' '.join(shocks)};\nparameters m r g;\n"
    head += f"m = 1; r = {_number(draw, 0.2, 0.45)}; g = 0.02;\n"
    return f"{head}model{'(linear)' * linear};\n" + "\n".join(lines) + "\nend;\n"


def path_file(draw, folder):
    variables, shocks = ["y", "p", "k"][: draw.randint(2, 3)], ["e", "u"]
    dates = draw.choice([range(-3, 4), range(-3, 4), range(-1, 2), range(-2, 3), range(-3, 1), range(3)])
    growing = max(dates) == 0 and draw.random() < 0.6
    text = _model(draw, variables, shocks, dates, growing=growing, special=True)

    def levels(block):
        given = [f"{name} = {_number(draw, 0.5, 3)};" for name in variables + shocks if draw.random() < 0.8]
        steady = "steady(tolf=1e-11);" * (not growing and draw.random() < 0.6)
        return f"{block}; {' '.join(given) or 'e = 1;'} end; {steady}"

    parts, ending = [levels("initval")], draw.choice(["endval", "endval", "histval", ""])
    if ending == "endval":
        parts.append(levels("endval"))
    elif ending == "histval" and min(dates) < 0:
        past = [f"{name}({date})" for name in variables + shocks for date in (0, -1, -2)]
        past = [x for x in past if f"{x[0]}({int(x[2:-1]) - 1})" in text and draw.random() < 0.8] or ["y(0)"]
        parts.append("histval; " + " ".join(f"{x} = {_number(draw, 0.5, 3)};" for x in past) + " end;")
    for _ in range(draw.randint(0, 3)):
        first, block = draw.randint(1, 4), draw.choice(["shocks", "shocks", "mshocks", "shocks(overwrite)"])
        entry = f"var {draw.choice(shocks)}; periods {first}:{first + 1} 7; values {_number(draw, 0.5, 2)} 0.3;"
        parts.insert(draw.randint(0, len(parts)), f"{block}; {entry} end;")
    if draw.random() < 0.3:
        parts.insert(draw.randint(1, len(parts)), f"m = {_number(draw, 0.8, 1.3)};")
    periods = draw.choice([8, 12, 40])
    return (
        text
        + "\n".join(parts)
        + f"\nperfect_foresight_setup(periods={periods});\nperfect_foresight_solver(tolf=1e-11, tolx=1e-11);\n"
    )


def _sizes(draw, shocks, observed=()):
    entries = [f"var {name}; stderr {_number(draw, 0.1, 0.6)};" for name in (*shocks, *observed)]
    entries += [f"corr {shocks[0]}, {shocks[1]} = {_number(draw, -0.6, 0.6)};"] * (draw.random() < 0.4)
    return f"shocks; {' '.join(entries)} end;\n"


def _some(draw, *options, share=0.3):
    return [option for option in options if draw.random() < share]


def stochastic_file(draw, folder):
    variables, shocks = ["y", "p", "k"], ["e", "u", "v"]
    text = (
        _model(draw, variables, shocks, range(-2, 3))
        + "initval; y = 2; p = 2; k = 2; end;\nsteady(tolf=1e-11);\ncheck;\n"
    )
    logs = draw.random() < 0.2
    for number in range(2):
        order = "order=1" if logs or draw.random() < 0.5 else draw.choice(["order=2", "order=2, pruning", "ar=2"])
        options = [order, *["loglinear"] * logs, *_some(draw, "irf=7", "irf_shocks=(u)", "relative_irf", "ar=3")]
        options = list({option.partition("=")[0]: option for option in options}.values())
        if order == "order=1" and number:
            options += _some(draw, "conditional_variance_decomposition=[1 4]")
            options += _some(draw, draw.choice(["hp_filter=1600", "bandpass_filter=[6 32]"]), share=0.5)
        text += _sizes(draw, shocks) + f"set_param_value('r', {_number(draw, 0.2, 0.45)})\n"
        text += f"stoch_simul({', '.join(options)}){draw.choice(['', ' k y'])};\n"
    if not logs and "sqrt" not in text and draw.random() < 0.8:  # Dynare's histval cannot take a root
        text += "histval; y(0) = 3; p(0) = 1; k(0) = 2; end;\nforecast(periods=6);\n"
        text += "conditional_forecast_paths; var y; periods 1:2 3; values 2 2.5; end;\n"
        text += "conditional_forecast(parameter_set=calibration, controlled_varexo=(e), periods=6, replic=2000);\n"
    return text


def filtering_file(draw, folder):
    variables, shocks, observed = ["y", "p", "k"], ["e", "u", "v"], ["y", "p"]
    start = draw.choice(["", "", "", "lik_init=2", "diffuse_filter"])
    text = _model(draw, variables, shocks, range(-2, 3), linear=start == "diffuse_filter" or draw.random() < 0.5)
    options = [start] * bool(start) + _some(draw, "first_obs=3", "nobs=20", "presample=2")
    if start == "diffuse_filter":  # a random walk joins, and the rest has no constant
        text = text.replace("var y", "var w y").replace("varexo e", "varexo n e").replace("m = 1;", "m = 0;")
        text = text.replace("\nend;", "\nw - y = w(-1) - y(-1) + n;\nend;")
        observed, shocks = ["w", "p"], [*shocks, "n"]
    elif draw.random() < 0.25:
        text, options = text.replace("m = 1;", "m = 0;") if "linear" in text else text, [*options, "prefilter=1"]
        options = options if "linear" in text else options[:-1]
    if "linear" not in text:
        text += "initval; y = 2; p = 2; k = 2; end;\nsteady(tolf=1e-11);\n"
        options += _some(draw, "loglinear")
    text += f"varobs {' '.join(observed)};\n" + _sizes(draw, shocks, _some(draw, *observed))
    text += "observation_trends; p (g/2); end;\n" * (draw.random() < 0.3)
    rows = [[_number(draw, 1, 4) for _ in observed] for _ in range(25)]
    for _ in range(draw.choice([0, 0, 4])):
        rows[draw.randint(3, 22)][draw.randint(0, 1)] = "NaN"
    columns = (f"{name} = [{'; '.join(row[n] for row in rows)}];\n" for n, name in enumerate(observed))
    (folder / "figures.m").write_text("".join(columns))
    if draw.random() < 0.3:
        options = [option for option in options if option.partition("=")[0] not in ("nobs", "presample", "lik_init")]
        return text + f"calib_smoother({', '.join(['datafile=figures', *options, *_some(draw, 'filtered_vars')])});\n"
    text += f"estimated_params;\nr, {draw.choice(['', '0.3, '])}beta_pdf, 0.35, 0.1;\n"
    text += "stderr e, inv_gamma_pdf, 0.4, 1;\nend;\n"
    options += ["mode_compute=0", "mh_replic=0", "smoother", *_some(draw, "forecast=4")]
    text += f"estimation({', '.join(['datafile=figures', *options])});\n"
    return text + "shock_decomposition(parameter_set=prior_mean) y k;\n" * (draw.random() < 0.5)
