"""Whole files in live Dynare, step by step, and a verdict on each step of `run_mod`.

Dynare's own driver is run, with a line after each command that saves its results. One Octave serves all the files,
and forks for each, so that a file can be stopped when its time is up.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from framework.dynare import run_mod
from framework.errors import ModelError

# How the driver calls each command.
CALLS = {
    "steady": r"steady;",
    "check": r"oo_\.dr\.eigval = check\(",
    "stoch_simul": r"[^%=]*=\s*stoch_simul\(",
    "perfect_foresight_solver": r"perfect_foresight_solver;",
    "estimation": r"oo_recursive_=dynare_estimation\(",
    "calib_smoother": r".*= evaluate_smoother\(",
    "shock_decomposition": r"oo_ = shock_decomposition\(",
    "forecast": r".*= dyn_forecast\(",
    "conditional_forecast": r"imcforecast\(",
    "osr": r"oo_\.osr = osr\(",
    "ramsey_policy": r"ramsey_policy\(",
    "discretionary_policy": r".*discretionary_policy\(",
    "evaluate_planner_objective": r".*= evaluate_planner_objective\(",
}
SAME = {"simul": "perfect_foresight_solver"}

KEEP = """
function keep_step(command)
global M_ oo_ options_ dataset_ dataset_info estim_params_ bayestopt_ step_count step_file
kept = struct('command', command, 'lags', M_.maximum_lag, 'periods', options_.periods, 'params', M_.params);
kept.variables = M_.endo_names(1:M_.orig_endo_nbr); kept.shocks = M_.exo_names; kept.parameters = M_.param_names;
kept.linear = options_.order == 1 || options_.linear || (isfield(M_, 'hessian_eq_zero') && M_.hessian_eq_zero);
for name = {'steady_state', 'irfs', 'mean', 'var', 'var_list', 'autocorr', 'variance_decomposition', 'osr', ...
    'conditional_variance_decomposition', 'deterministic_simulation', 'SmoothedVariables', 'SmoothedShocks', ...
    'UpdatedVariables', 'shock_decomposition', 'forecast', 'conditional_forecast', 'planner_objective_value', ...
    'posterior_mode', 'mle_mode', 'MarginalDensity'}
  if isfield(oo_, name{1}) && ~isempty(oo_.(name{1})), kept.(name{1}(1:min(end, 31))) = oo_.(name{1}); end
end
if strcmp(command, 'perfect_foresight_solver'), kept.path = oo_.endo_simul(1:M_.orig_endo_nbr, :); end
if isfield(oo_.dr, 'eigval'), kept.roots = abs(oo_.dr.eigval); end
if isfield(oo_.dr, 'ys'), kept.ys = oo_.dr.ys; end
if isfield(oo_.dr, 'ghs2') && ~kept.linear, kept.risk = oo_.dr.ghs2(oo_.dr.inv_order_var); end
if isfield(oo_, 'posterior') && isfield(oo_.posterior, 'optimization')
  kept.height = oo_.posterior.optimization.log_density;
end
if strcmp(command, 'estimation') && isequal(options_.mode_compute, 0) && options_.mh_replic == 0
  kept.given = -dsge_likelihood(get_all_parameters(estim_params_, M_), dataset_, dataset_info, ...
    select_qz_criterium_value(options_), M_, estim_params_, bayestopt_, prior_bounds(bayestopt_, 0), oo_);
end
kept.order = options_.order; kept.sampled = options_.mh_replic > 0;
step_count += 1; save('-v7', sprintf('%s.%03d.mat', step_file, step_count), 'kept');
end
"""
# Results of earlier commands go, and responses above first order, which are random, are made cheap.
BEFORE = """
function before_step()
global M_ oo_ options_
stale = {'irfs', 'mean', 'var', 'autocorr', 'variance_decomposition', 'conditional_variance_decomposition'};
oo_ = rmfield(oo_, intersect(fieldnames(oo_), stale));
options_.replic = 1; options_.simul_replic = 1; options_.nograph = true; options_.TeX = false; options_.plot_priors = 0;
options_.no_graph.shock_decomposition = true; options_.mode_check.status = false; options_.noprint = true;
end
"""
BATCH = """
warning off; addpath('{scratch}'); global step_count step_file
cd('{scratch}'); evalc('dynare warm nolog nograph'); evalc('dynare warm_path nolog noclearall');  % loads its functions
for job = {{{jobs}}}
  child = fork();
  if child == 0
    try
      cd(job{{1}}{{1}}); clear -global M_ oo_ options_ estim_params_ bayestopt_ ys0_ ex0_;
      global step_count step_file; step_count = 0; step_file = job{{1}}{{3}};
      system(sprintf('prlimit --pid %d --cpu={seconds}:{seconds}', getpid()));
      evalc([job{{1}}{{2}} '.driver']);
    catch failure
      file = fopen([step_file '.error'], 'w'); fputs(file, failure.message); fclose(file);
    end
    kill(getpid(), 9);
  end
  waitpid(child); fclose(fopen([job{{1}}{{3}} '.done'], 'w'));
end
"""
WARM = "var y; varexo e; model; log(y) = 0.5*log(y(-1)) + 0.1*log(y(+1)) + e; end; initval; y = 2; end; steady; check;"
WARM += "shocks; var e = 1; end; stoch_simul(order=1, nograph); varobs y; calib_smoother(datafile=warm_data);"
WARM_PATH = "var y; varexo e; model; y = 0.5*y(-2) + 0.1*y(+1) + e; end; histval; y(0) = 2; end; simul(periods=5);"
DRAWING = "figure subplot plot title xlabel ylabel legend axis hold grid print saveas close xlim ylim rplot"


def ask_dynare(paths, seconds=30):
    """Run each file where it lies, unless its answers are already beside it, for some seconds of processor time."""
    jobs = []
    for path in (Path(path).resolve() for path in paths):
        if not Path(f"{path}.done").exists() and _instrumented(path):
            jobs.append("{" + ", ".join(_quoted(x) for x in (path.parent, path.stem, path)) + "}")
    with tempfile.TemporaryDirectory() as scratch:
        files = {"keep_step.m": KEEP, "before_step.m": BEFORE, "warm.mod": WARM, "warm_path.mod": WARM_PATH}
        files["warm_data.m"] = "y = [1; 2; 1];"
        files |= {f"{name}.m": f"function h = {name}(varargin)\nh = [];\nend" for name in DRAWING.split()}
        files["batch.m"] = BATCH.format(scratch=scratch, jobs=", ".join(jobs), seconds=seconds)
        for name, text in files.items():
            Path(scratch, name).write_text(text)
        if jobs:
            environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
            command = ["octave-cli", "--quiet", f"{scratch}/batch.m"]
            subprocess.run(command, cwd=scratch, env=environment, stdin=subprocess.DEVNULL, capture_output=True)


def _quoted(text):
    return "'" + str(text).replace("'", "''") + "'"


def _instrumented(path):
    command = ["dynare-preprocessor", path.name, "nograph", "nostrict", "noclearall", "nointeractive"]
    done = subprocess.run([*command, "mexext=mex", "matlabroot=/usr"], cwd=path.parent, capture_output=True)
    driver = path.parent / f"+{path.stem}" / "driver.m"
    if done.returncode or not driver.exists():
        Path(f"{path}.error").write_bytes((done.stdout + done.stderr)[-400:])
        Path(f"{path}.done").touch()
        return False
    path.with_suffix(".m").unlink(missing_ok=True)  # an older Dynare's driver, which would hide this one
    lines, last = driver.read_text("latin-1").splitlines(), 0
    for number, line in enumerate(lines):
        for name, call in CALLS.items():
            if re.match(rf"\s*{call}", line):
                before = "" if "planner" in name else "before_step; "
                lines[number], last = f"{before}{line}\nkeep_step('{name}');", number
    if not any(re.match(r"\s*(for|while)\b", line) for line in lines[:last]):
        lines[last] += " return"  # what follows only draws and saves
    driver.write_text("\n".join(lines), "latin-1")
    return True


def answers(path):
    """Dynare's steps, as far as it got."""
    from scipy.io import loadmat

    files = sorted(path.parent.glob(f"{path.name}.[0-9][0-9][0-9].mat"))
    return [loadmat(file, simplify_cells=True)["kept"] for file in files]


def paired(steps, expected):
    """Each of Dynare's steps with ours, or None. No step of ours is taken beyond Dynare's last."""
    ours = (step for step in steps if SAME.get(step.command, step.command) in CALLS)
    for answer in expected:
        step = next(ours, None)
        yield step if step and SAME.get(step.command, step.command) == answer["command"] else None, answer


class OutOfTime(Exception):
    pass


def verdicts(path, expected, tolerance):
    """A verdict and its detail for each of Dynare's steps."""
    done = 0
    try:
        for step, answer in paired(run_mod(path), expected):
            if step is None:
                yield "WRONG", f"no step for {answer['command']}"
            elif step.refusal:
                yield "refused", f"{step.command}: {step.refusal.splitlines()[0].replace(f'{path.parent}/', '')}"
            else:
                name, gap = max(differences(step, answer).items(), key=lambda pair: pair[1], default=("", 0))
                yield "right" if gap <= tolerance else "WRONG", f"{step.command}, line {step.line}: {name} {gap:.1e}"
            done += 1
    except Exception as failure:
        kind = "refused" if isinstance(failure, ModelError) else "CRASHED"
        kind = "out of time" if isinstance(failure, OutOfTime) else kind
        yield from [(kind, repr(failure)[:300])] * (len(expected) - done)


def worst(found):
    ranks = ("right", "right where Dynare is not", "out of time", "refused", "WRONG", "CRASHED")
    return max(found, key=lambda pair: ranks.index(pair[0]), default=("without an answer from Dynare", ""))


def summary(files, steps):
    """Print the counts, and give the exit status."""
    for title, counts in (("Files", files), ("Steps", steps)):
        print(f"{title}: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()))
    return int(bool(files["WRONG"] or files["CRASHED"]))


def _names(cells):
    return [str(name) for name in np.ravel(cells)]


def _gap(found, wanted, floor=1.0, axis=None):
    """The largest difference against the largest size, wherever Dynare has a number and we do not say there is none."""
    wanted = np.real(np.asarray(wanted)).astype(float)
    found = np.asarray(found, dtype=float).reshape(wanted.shape)
    both = np.isfinite(wanted) & ~np.isnan(found)
    size = np.abs(np.where(both, wanted, 0))
    size = np.maximum(size if axis == () else size.max(axis=axis, initial=0, keepdims=True), floor)
    return float((np.abs(np.where(both, found - wanted, 0)) / size).max(initial=0))


def differences(step, answer):
    """By table, how far a step is from Dynare's. A table that Dynare has and we lack is infinitely far."""
    try:
        return dict(_differences(step.tables, answer, _names(answer["variables"]), _names(answer["shocks"])))
    except KeyError as missing:
        return {f"missing {missing}": np.inf}


def _differences(tables, answer, variables, shocks):
    command = answer["command"]
    if command == "steady":
        wanted = np.ravel(answer["steady_state"])[: len(variables)]
        yield "steady_state", _gap(tables["steady_state"]["value"][variables], wanted, axis=())
    elif command == "check":
        ours, theirs = (
            np.sort(x[(x > 0.0517) & (x < 19.3)]) for x in (tables["eigenvalues"].modulus, np.ravel(answer["roots"]))
        )
        yield "eigenvalues", _gap(ours, theirs, axis=()) / 10 if len(ours) == len(theirs) else np.inf
    elif command in ("stoch_simul", "osr", "ramsey_policy", "discretionary_policy"):
        yield from _stochastic(tables, answer, variables, shocks)
    elif command == "perfect_foresight_solver" and answer["deterministic_simulation"]["status"]:
        wanted = np.reshape(answer["path"], (len(variables), -1)).T[int(answer["lags"]) :][: int(answer["periods"])]
        yield "path", _gap(tables["path"][variables], wanted, 0.1, axis=0)
    elif command in ("estimation", "calib_smoother", "shock_decomposition"):
        yield from _filtering(tables, answer, variables, shocks)
    elif command == "forecast":
        for name, wanted in answer["forecast"]["Mean"].items():
            yield f"forecast of {name}", _gap(tables["forecast"][name, "mean"], wanted)
    elif command == "conditional_forecast":  # Dynare's is a mean over random histories, so it is right within its band
        for name in variables:
            table, wanted = (
                tables["conditional_forecast"][name],
                answer["conditional_forecast"]["cond"]["Mean"][name][1:],
            )
            yield name, float((np.abs(table["mean"] - wanted) > 0.05 * (table.upper - table.lower) + 1e-6).any())
    if "planner_objective_value" in answer and command in ("ramsey_policy", "evaluate_planner_objective"):
        wanted = answer["planner_objective_value"]
        given = wanted["conditional"]
        kinds = {"conditional": given, "unconditional": wanted["unconditional"]}
        if isinstance(given, dict):
            kinds["conditional"] = given["steady_initial_multiplier"]
            kinds["conditional, zero multipliers"] = given["zero_initial_multiplier"]
        for kind, value in kinds.items():
            if kind in tables["welfare"].index and abs(value) < 1e7:  # beyond, it is Dynare's stand-in for undefined
                yield f"{kind} welfare", _gap(tables["welfare"].value[kind], value, 1e-3)


def _stochastic(tables, answer, variables, shocks):
    if "osr" in answer and answer["command"] == "osr":  # the coefficients may differ where the loss is flat
        yield "loss", max(tables["loss"].value["loss"] / answer["osr"]["objective_function"] - 1, 0)
        return
    wanted = np.ravel(answer["ys"])[: len(variables)]
    yield "steady_state", _gap(tables["steady_state"]["value"][variables], wanted, axis=())
    listed = _names(answer["var_list"])
    if "risk" in answer and "(risk)" in tables.get("decision_rule", tables["steady_state"]).index:
        rows = [variables.index(name) for name in listed]
        yield "risk", _gap(2 * tables["decision_rule"].loc["(risk)", listed], np.ravel(answer["risk"])[rows], 1e-6)
    for shock in shocks if answer["linear"] and "irfs" in answer else ():
        if moved := [name for name in listed if f"{name}_{shock}" in answer["irfs"]]:
            wanted = np.column_stack([answer["irfs"][f"{name}_{shock}"] for name in moved])
            yield f"irf {shock}", _gap(tables["irf"][shock][moved], wanted, 1e-6)
    if "var" in answer and not answer["periods"]:
        std = np.sqrt(np.abs(np.atleast_2d(answer["var"]).diagonal()))
        yield "mean", _gap(tables["moments"]["mean"][listed], np.ravel(answer["mean"]), axis=())
        yield "std", _gap(tables["moments"]["std"][listed], std, max(1e-2, 1e-3 * np.nan_to_num(std).max()), axis=())
        moves = np.where(std > max(1e-4, 1e-5 * np.nan_to_num(std).max()), 1, np.nan)
        if "autocorr" in answer and answer.get("order") != 3:  # there Dynare's miss a closed form that ours meet
            first = np.reshape(np.stack(list(np.atleast_1d(answer["autocorr"]))), (-1, len(std), len(std)))[0]
            yield "autocorrelation", _gap(tables["autocorrelation"][1][listed], first.diagonal() * moves)
        if "variance_decomposition" in answer and len(shocks) > 1:
            wanted = np.reshape(answer["variance_decomposition"], (len(listed), -1)) * moves[:, None]
            yield "variance_decomposition", _gap(tables["variance_decomposition"].loc[listed, shocks], wanted)
    if (key := "conditional_variance_decomposition"[:31]) in answer:
        found = tables["conditional_variance_decomposition"]
        last = found.loc[found.index[-1][0]].loc[listed, shocks]
        yield (
            "conditional",
            _gap(last, 100 * np.reshape(answer[key], (len(listed), -1, len(shocks)))[:, -1] * moves[:, None]),
        )


def _filtering(tables, answer, variables, shocks):
    if answer["command"] == "estimation":
        densities = tables["log_data_density"].value
        height = densities.get("log_posterior", densities["log_likelihood"])
        if "height" in answer and np.size(answer["height"]):
            yield "mode", max(answer["height"] - height, 0) / 100  # a higher peak is no error
            if height > answer["height"] + 1e-7 or answer["sampled"]:
                return
        elif "laplace" in densities and "LaplaceApproximation" in answer.get("MarginalDensity", {}):
            yield "laplace", _gap(densities["laplace"], answer["MarginalDensity"]["LaplaceApproximation"])
        if "given" in answer:
            yield "likelihood", _gap(height, answer["given"])
    for table, key, names in (
        ("smoothed_variables", "SmoothedVariables", variables),
        ("smoothed_shocks", "SmoothedShocks", shocks),
    ):
        if key in answer and "Mean" not in answer[key]:
            wanted = np.column_stack([answer[key][name] for name in names])
            yield table, _gap(tables[table][names], wanted, 1e-3)
    if "updated_variables" in tables and "Mean" not in answer["UpdatedVariables"]:
        wanted = np.column_stack([answer["UpdatedVariables"][name] for name in variables])
        yield "updated_variables", _gap(tables["updated_variables"][variables], wanted, 1e-3)
    for name, wanted in answer["forecast"]["Mean"].items() if "forecast" in tables else ():
        yield f"forecast of {name}", _gap(tables["forecast"][name, "mean"], wanted)
    if answer["command"] == "shock_decomposition":
        parts = np.reshape(answer["shock_decomposition"], (-1, len(shocks) + 2, len(tables["smoothed_shocks"])))
        for name in tables["shock_decomposition"].columns.unique(0):
            if list(found := tables["shock_decomposition"][name])[:-1] == shocks:
                yield f"decomposition of {name}", _gap(found, parts[variables.index(name), :-1].T, 1e-3)
