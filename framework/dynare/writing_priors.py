"""The attached estimation of an economy, as varobs and estimated_params."""

import math
from collections.abc import Iterator, Mapping

from framework.dynare.naming import comment, wrapped
from framework.dynare.printing import Printer, number
from framework.estimation import Beta, Estimation, Flat, InverseGamma, InverseGamma2, Prior, Uniform
from framework.estimation.measurement import measured
from framework.modelling.symbols import atom
from framework.system.system import System


def observables(estimation: Estimation, system: System, printer: Printer) -> Iterator[str]:
    """Transformed series need variables of their own, which a macro switch adds so that the model stays as it is."""
    names = printer.names
    observed = [each for each in estimation.observables if each.variable in system.index]
    added = {each: measured(each, system) for each in observed if each.name != each.variable}
    if added:
        yield "// To estimate, run `dynare FILE -Destimate` with data that are transformed as the comments say."
        yield "@#ifdef estimate"
        yield from wrapped(f"var {' '.join(names[each.name] for each in added)};")
        yield "model;"
        for each, measurement in added.items():
            yield from comment(f"{each.variable}: {each.description}")
            yield from wrapped(f"{names[each.name]} = {printer(measurement)};")
        yield "end;\ninitval;"
        levels = {names[each.name]: printer.value(measurement) for each, measurement in added.items()}
        yield from (f"{name} = {number(level)};" for name, level in levels.items() if math.isfinite(level))
        yield "end;"
    if observed:
        yield from wrapped(f"varobs {' '.join(names[each.name] for each in observed)};")
    if trends := [f"{names[x.name]} ({printer(x.slope(system))});" for x in observed if x.trend is not None]:
        yield from ["observation_trends;", *trends, "end;"]
    if errors := [f"var {names[each.name]}; stderr {number(each.error)};" for each in observed if each.error]:
        yield from ["shocks;", *errors, "end;"]
    if added:
        yield "@#endif"


def priors(estimation: Estimation, system: System, printer: Printer) -> Iterator[str]:
    names = printer.names
    subjects = {name: safe for name, safe in printer.parameters.items() if name not in system.calibrated}
    subjects |= {f"{shock.name}.std": f"stderr {names[shock.name]}" for shock in system.shocks}
    subjects |= {f"{variable.name}.error": f"stderr {names[variable.name]}" for variable in system.variables}
    for first, second, parameter in (pair for block in system.blocks for pair in block.correlations):
        subjects[atom(parameter).name] = f"corr {names[first]}, {names[second]}"
    by_full_name = {(system.parameter_index.matches(name) or [name])[0]: x for name, x in estimation.priors.items()}
    for name, prior in list(by_full_name.items()):
        if not (prior.dynare_shape or isinstance(prior, Flat)):
            yield from comment(f"Dynare has no shape for the {prior.family} prior of {name}, so it is not estimated.")
            del by_full_name[name]
        elif name not in subjects and not name.endswith(".error"):
            yield from comment(f"No parameter of this file takes the prior of {name}: {_fields(prior)}")
    # One block holds them all, since in Dynare 5.3 a second would replace the first.
    added = [each.name for each in estimation.observables if each.name != each.variable]
    switched = _lines(by_full_name, {f"{name}.error": f"stderr {names[name]}" for name in added})
    lines = _lines(by_full_name, subjects)
    if lines or switched:
        if system.calibrated.keys() & printer.parameters.keys():
            yield "// Calibrated parameters do not follow the draws here, so Dynare's posterior will differ."
        if not lines:
            yield from ["@#ifdef estimate", "estimated_params;", *switched, "end;", "@#endif"]
        else:
            guarded = ["@#ifdef estimate", *switched, "@#endif"] if switched else []
            yield from ["estimated_params;", *lines, *guarded, "end;"]


def _lines(priors: Mapping[str, Prior], subjects: Mapping[str, str]) -> list[str]:
    return [f"{subjects[name]}, {_fields(prior)};" for name, prior in priors.items() if name in subjects]


def _fields(prior: Prior) -> str:
    """A line of estimated_params after its name."""
    bounds = [number(prior.lower), number(prior.upper)]
    start = "" if prior.start is None else number(prior.start)
    if isinstance(prior, Flat):
        return ", ".join([start, *bounds])
    cut = math.isfinite(prior.lower) or math.isfinite(prior.upper)
    head = [start, *map(number, prior.limits)] if cut else [start] * bool(start)
    shift = getattr(prior, "shift", 0.0)
    if isinstance(prior, Uniform):
        numbers = ["", "", number(prior.low), number(prior.high)]
    else:
        # Dynare 5.3 takes the mean of an inverse gamma to be that of the distribution before it is shifted.
        mean = prior.mean - shift if isinstance(prior, InverseGamma | InverseGamma2) else prior.mean
        support = prior.support if isinstance(prior, Beta) and prior.support != (0, 1) else [shift] * bool(shift)
        numbers = [number(x) for x in (mean, prior.std, *support)]
    return ", ".join([*head, prior.dynare_shape, *numbers])
