"""varobs, estimated_params and the options of `estimation`, as the economy's attached estimation."""

import math
import re
from collections.abc import Callable, Mapping, Sequence

from attrs import Factory, define, evolve

from framework.dynare.attachment import FileEstimation
from framework.dynare.declarations import PARAMETER, SHOCK, VARIABLE, Declarations
from framework.dynare.equations import ModelBlock
from framework.dynare.options import Options
from framework.dynare.source import Fault, Passage
from framework.dynare.statements import Statement, opening_word
from framework.dynare.syntax import Node, parse
from framework.errors import ModelError
from framework.estimation import (
    Beta,
    Estimation,
    Flat,
    InverseGamma,
    InverseGamma2,
    Normal,
    Observable,
    Prior,
    Uniform,
)
from framework.estimation.distributions import FAMILIES
from framework.modelling.expressions import Expression

BLOCKS = ("estimated_params", "estimated_params_init", "estimated_params_bounds", "estimated_params_remove")
SHAPES = {kind.dynare_shape: kind for kind in FAMILIES.values() if kind.dynare_shape} | {"inv_gamma1_pdf": InverseGamma}

# Options that change the likelihood or the values that it starts from, with what to do in their place.
NOT_FOLLOWED = {
    "datafile": "pass the data to estimate(), or use run_mod",
    "mode_file": "the mode is searched for anew",
    "first_obs": "cut the data before passing it",
    "nobs": "cut the data before passing it",
    "xls_range": "cut the data before passing it",
    "lik_init": "the filter starts from the stationary distribution",
    "order": "the likelihood is that of the first-order solution",
    "logdata": "pass the data in levels",
    "noconstant": "the observed series keep their steady states",
    "endogenous_prior": "the priors are those of estimated_params",
    "dsge_var": "the likelihood is the model's own",
    "prior_trunc": "priors are cut only at their bounds",
}
CARRIED = ("presample", "prefilter", "loglinear", "lik_init", "diffuse_filter", "kalman_algo")  # by the estimation
IN_LEVELS = "With loglinear, lik_init=2 gives the states a variance of 10 in levels here, and in logs in Dynare."
APART = "With prefilter, lik_init=2 starts each series apart from its variable, so the likelihood is not Dynare's."
CORRELATED = "measurement errors cannot be correlated"
AS_HERE = {("first_obs", "1"), ("lik_init", "1"), ("order", "1"), ("prior_trunc", "0")}
AS_HERE |= {("lik_init", "2"), ("lik_init", "3")}


@define
class Line:
    """What is said of one estimated quantity. NaN is a field left empty."""

    text: Passage
    shape: type[Prior] | None = None
    numbers: list[float] = Factory(list)  # mean, standard deviation, third and fourth parameter
    start: float = math.nan
    lower: float = math.nan
    upper: float = math.nan

    def prior(self, name: str) -> Prior:
        mean, std, third, fourth = (*self.numbers, *[math.nan] * 4)[:4]
        lower, upper = _or(self.lower, -math.inf), _or(self.upper, math.inf)
        if self.shape is Normal:
            lower, upper = max(lower, _or(third, -math.inf)), min(upper, _or(fourth, math.inf))
        cut = {"lower": lower, "upper": upper, "start": None if math.isnan(self.start) else self.start}
        if self.shape is None:
            return Flat(**cut)
        if self.shape is Normal:
            return Normal(mean, std, **cut)
        if self.shape is Uniform:
            return (
                Uniform.from_moments(mean, std, **cut) if math.isnan(third + fourth) else Uniform(third, fourth, **cut)
            )
        if self.shape is Beta:
            return Beta(mean, std, support=(_or(third, 0), _or(fourth, 1)), **cut)
        shift = _or(third, 0)
        # Dynare 5.3 takes the mean of an inverse gamma to be that of the distribution before it is shifted.
        mean += shift if self.shape in (InverseGamma, InverseGamma2) else 0
        return self.shape(mean, std, shift=shift, **cut)  # type: ignore[call-arg]


def _or(value: float, default: float) -> float:
    return default if math.isnan(value) else value


class Estimated:
    def __init__(self, declarations: Declarations) -> None:
        self.declarations = declarations
        self.lines: dict[str, Line] = {}
        self.pairs: set[tuple[str, str]] = set()  # of shocks whose correlation is estimated
        self.from_calibration = False
        self.options = Options()
        self.skipped: list[tuple[Passage, str]] = []
        self.caveats: list[str] = []  # of which every estimate warns
        self.obstacles: list[tuple[Passage, str]] = []
        self.trends: dict[str, Expression] = {}  # of observation_trends
        self.announced: dict[str, Sequence[float]] = {}  # the paths of varexo_det
        self.running = False  # under run_mod, which follows the options about files and samples too

    def obstruct(self, text: Passage, reason: str) -> None:
        """What spoils only the estimation is listed, and the economy is read without one."""
        self.obstacles.append((text, reason.rstrip(".")))
        self.skipped.append((text, f"no estimation is attached: {reason.rstrip('.')}"))

    def correlation_name(self, *pair: str) -> str:
        """The parameter that correlates two shocks, which are named in the order of their declaration."""
        return "corr({},{})".format(*sorted(pair, key=lambda name: (self.declarations.names[name].at, name)))

    def read(self, block: Statement, value: Callable[[Node], float]) -> None:
        self.from_calibration |= "use_calibration" in block.options()[0]
        subjects = [self._subject(entry) for entry in block.entries]
        # Dynare 6 joins blocks, and refuses a name that is repeated. A file that repeats one is for Dynare 5.
        repeats = any(name in self.lines for name, _ in subjects)
        if block.keyword == "estimated_params" and (repeats or "overwrite" in block.options()[0]):
            self.skipped += [(line.text, "as in Dynare 5.3, a later block replaces it") for line in self.lines.values()]
            self.lines = {}
        for entry, (name, fields) in zip(block.entries, subjects, strict=True):
            shapes = [
                i for i, node in enumerate(fields) if node and node.kind == "name" and node.word.lower() in SHAPES
            ]
            split = shapes[0] if shapes else len(fields)
            before, after = (
                [value(node) if node else math.nan for node in side] for side in (fields[:split], fields[split + 1 :])
            )
            if (
                block.keyword == "estimated_params"
                and len(before) in (0, 1, 3)
                and (2 <= len(after) <= 5 or not shapes)
            ):
                shape = SHAPES[fields[split].word.lower()] if shapes else None
                self.lines[name] = Line(entry, shape, after, *before)
            elif block.keyword == "estimated_params_remove":
                self.lines.pop(name, None)
            elif shapes or len(before) != {"estimated_params_init": 1, "estimated_params_bounds": 2}.get(block.keyword):
                raise Fault(entry.position(), f"Syntax error: these are not the fields of {block.keyword}.")
            elif name not in self.lines:
                self.skipped.append((entry, "it is not among the estimated_params"))
            elif block.keyword == "estimated_params_init":
                self.lines[name].start = before[0]
            else:
                self.lines[name].lower, self.lines[name].upper = before

    def read_command(self, statement: Statement, in_force: Mapping[str, Passage]) -> None:
        """Take the options that are in force at an estimation, and list those that the economy cannot carry."""
        self.options = Options(in_force)
        for option, value in ((option, value.text) for option, value in in_force.items() if not self.running):
            if option in NOT_FOLLOWED and (option, value) not in AS_HERE:
                written = Passage(f"{option}={value}".removesuffix("="), statement.at)
                self.skipped.append((written, NOT_FOLLOWED[option]))
                if option not in ("datafile", "mode_file"):
                    self.caveats.append(f"The file's option {written.text} is not followed: {NOT_FOLLOWED[option]}.")

    def _subject(self, entry: Passage) -> tuple[str, tuple[Node, ...]]:
        word, rest = opening_word(entry)
        marked = word in ("stderr", "corr") and not rest.text.startswith(",")
        fields, at, expect = (
            parse(rest if marked else entry, "fields").parts,
            entry.position(),
            self.declarations.expect,
        )
        if word == "dsge_prior_weight":
            self.obstruct(entry, "a DSGE-VAR is not supported")
            return word, fields[1:]
        if not marked:
            return expect(fields[0], PARAMETER, at=at), fields[1:]
        first = expect(fields[0], SHOCK, VARIABLE, at=at)
        if word == "stderr":
            return f"{first}.{'std' if self.declarations.kind(first) == SHOCK else 'error'}", fields[1:]
        second = expect(fields[1] if len(fields) > 1 else None, self.declarations.names[first].kind, at=at)
        if first == second:
            raise Fault(at, "A correlation is between two different names.")
        if self.declarations.kind(first) == VARIABLE:
            self.obstruct(entry, CORRELATED)
        else:
            self.pairs.add((min(first, second), max(first, second)))
        return self.correlation_name(first, second), fields[2:]

    def read_trends(self, block: Statement) -> None:
        """Each entry is an observed variable and its trend's slope, an expression in parameters."""
        self.trends = {}
        for entry in block.entries:
            name, slope = entry.cut(0, len(opening_word(entry)[0])), parse(opening_word(entry)[1])
            for node in slope.walk():
                if node.kind == "name":
                    self.declarations.expect(node, PARAMETER)
            tree = ModelBlock(self.declarations, ()).tree(slope)
            self.trends[self.declarations.expect(parse(name), VARIABLE)] = Expression(tree)

    def starting_values(self, calibrated: Mapping[str, float]) -> dict[str, float]:
        """Dynare's: the one that is given, or else the prior's mean."""
        found = {}
        for name, line in self.lines.items():
            prior = self._prior(name, line, calibrated)
            found[name] = _or(line.start, calibrated.get(name, math.nan) if line.shape is None else prior.mean)
            if math.isnan(found[name]):
                raise Fault(line.text.position(), f"{name} needs a starting value.")
        return found

    def attachment(
        self, stds: Mapping[str, float], read: Mapping[str, float], calibrated: Mapping[str, float], refusal: str
    ) -> Estimation | None:
        """The parameters are `read` at the first computing command, and `calibrated` at the estimation."""
        options = self.options
        first = options.text("first_obs")
        observables = [
            Observable(
                name,
                demean=options.on("prefilter"),
                log=options.on("loglinear"),
                error=stds[name] if math.isfinite(stds.get(name, math.nan)) else None,
                trend=self.trends.get(name),
                trend_from=int(first) if re.fullmatch("[0-9]{1,9}", first) else 1,
            )
            for name in self.declarations.observed
        ]
        observables = [self._named_apart(each) for each in observables]
        errors = {f"{observable.variable}.error": f"{observable.name}.error" for observable in observables}
        priors = {}
        for name, line in self.lines.items():
            try:
                priors[errors.get(name, name)] = self._prior(name, line, calibrated)
            except ModelError as error:
                self.obstruct(line.text, str(error))
        if self.obstacles or not (priors or observables or self.announced):
            return None
        presample = re.fullmatch("[0-9]{1,9}", options.text("presample"))
        diffuse = options.on("diffuse_filter") or options.text("kalman_algo") in ("3", "4")
        start = {"2": "wide", "3": "diffuse"}.get(options.text("lik_init"), "diffuse" if diffuse else "stationary")
        dated = not self.running and options.keys() & {"data.first_obs", "data.last_obs", "data.nobs"}
        return FileEstimation(
            priors,
            observables,
            presample=int(presample[0]) if presample else 0,
            initial=start,
            announced=self.announced,
            caveats=self.caveats
            + [IN_LEVELS] * (start == "wide" and options.on("loglinear"))
            + [APART] * (start == "wide" and options.on("prefilter")),
            changes={
                name: (read.get(name, 0.0), x) for name, x in calibrated.items() if x == x and read.get(name) != x
            },
            dates=Options({name: Passage(x.text, 0) for name, x in options.items()} if dated else {}),
            refusal=refusal,
            running=self.running,
        )

    def _named_apart(self, observable: Observable) -> Observable:
        """A transformed series needs a name that the file does not use."""
        while not observable.plain and observable.name in self.declarations.names:
            observable = evolve(observable, name=f"{observable.name}_")
        return observable

    def _prior(self, name: str, line: Line, calibrated: Mapping[str, float]) -> Prior:
        """A starting value that the prior does not admit is dropped."""
        if self.from_calibration and math.isnan(line.start):
            line.start = calibrated.get(name, math.nan)
        try:
            return line.prior(name)
        except ModelError:
            line.start = math.nan
            return line.prior(name)
