"""A fall in capital quality in `credit_policy` under four regimes, and what Davoudi and Bastanzad say about it.

`CRISIS_EXPERIMENT`, `CRISIS_TABLE` and `crisis_claims` go into that economy's Study. Each optimises the regimes for
the economy that it is given, so they follow any change of parameters or sectors.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from assemblies.studies.verdicts import AGREES, SIGN_AGREES, holds, monetary_rule, table
from framework import Economy
from framework.policy import SquaredPath
from framework.report import Claim, Experiment, Table
from sectors import TaylorRuleWithSpread

if TYPE_CHECKING:
    from pandas import DataFrame, Series

SHOCK, SIZE = "e_capital_quality", -0.009  # five standard deviations
TWO_GOALS = SquaredPath({"inflation": 1, "output_gap": 0.5}, SHOCK, size=SIZE)
THREE_GOALS = SquaredPath(TWO_GOALS.weights | {"stability_gap": 1}, SHOCK, size=SIZE)
BOUNDS = {
    "rho_rate": (0, 0.95),
    "phi_inflation": (1.01, 5),
    "phi_output": (0, 2),
    "phi_spread": (-5, 5),
    "credit_response": (0, 100),
}
NAMES = {"A": "estimated rule", "B": "optimal rule", "C": "with financial stability", "D": "credit policy"}
# The loss of each optimised regime, and its coefficients that are held at zero.
_DESIGNS = {
    "B": (TWO_GOALS, ("phi_spread", "credit_response")),
    "C": (THREE_GOALS, ("credit_response",)),
    "D": (THREE_GOALS, ("rho_rate", "phi_spread")),
}
_HORIZON = 400  # quarters, by which every response has died out
_SMALL_COST = 0.001  # of a unit of public credit: Gertler and Karadi's


@lru_cache(maxsize=1)  # a report asks three times
def regimes(economy: Economy) -> dict[str, Economy]:
    """The economy as it stands, as A, and under the optimised rules B, C and D."""
    monetary_rule(economy, TaylorRuleWithSpread)
    found = {"A": economy}
    for letter, (loss, zeros) in _DESIGNS.items():
        free = {name: ends for name, ends in BOUNDS.items() if name not in zeros}
        found[letter] = economy.with_parameters(dict.fromkeys(zeros, 0)).optimize(loss, free, starts=2).economy
    return found


def crisis_paths(economy: Economy) -> dict[str, "DataFrame"]:
    return {f"{letter}: {NAMES[letter]}": _response(each) for letter, each in regimes(economy).items()}


def crisis_table(economy: Economy) -> "DataFrame":
    rows = {}
    for letter, each in regimes(economy).items():
        rule, path = _rule(each), _response(each)
        free = [name for name in BOUNDS if letter in _DESIGNS and name not in _DESIGNS[letter][1]]
        rows[f"{letter}: {NAMES[letter]}"] = rule | {
            "on a bound": f"{sum(rule[name] in BOUNDS[name] for name in free)} of {len(free)}" if free else "",
            "L1": each.loss(TWO_GOALS),
            "L2": each.loss(THREE_GOALS),
            "welfare": crisis_welfare(each),
            "output trough": path["output"].min(),
            "peak spread": path["spread"].max(),
        }
    return table(rows, "regime")


def crisis_claims(economy: Economy) -> Iterator[Claim]:
    """The paper's 29 statements on the crisis. One that holds only in the weaker form beside it agrees in sign."""
    import pandas as pd

    paths = pd.concat({letter: _response(each) for letter, each in regimes(economy).items()}, axis=1)
    early, window = paths.loc[:8], paths.loc[:20]

    def by_regime(figures: "Series") -> "DataFrame":
        return figures.unstack(level=1)

    impact, mean, size = by_regime(paths.loc[1]), by_regime(early.mean()), by_regime((paths**2).sum() ** 0.5)
    low, high = by_regime(window.min()), by_regime(window.max())
    later = by_regime(window.loc[2:].max())

    def first(name: str) -> str:
        return _figures("Impact", impact[name])

    def sizes(name: str) -> str:
        return _figures("Root of summed squares", size[name], "")

    def peaks(name: str) -> str:
        return f"{first(name)}; {_figures('later peak', later[name])}"

    for name in ("output", "consumption"):
        yield _claim(name, "falls", _figures("Trough", low[name]), (mean[name] < 0).all(), (low[name] < 0).all())
    trough, calm = low["output"]["A"], _response(_without_accelerator(economy))["output"].min()
    model = f"Trough {trough:+.2f} under A, or {calm:+.2f} with a fixed spread"
    yield _claim("the recession", "is deepened by the friction", model, trough < calm)
    link = _cosine(paths["A", "spread"], paths["A", "output"])
    yield _claim("spread", "is countercyclical", f"{first('spread')}; moves {link:+.2f} with output", link < 0)

    use, spent = "utilisation", "investment"
    yield _claim(use, "rises", _figures("Mean of 8 quarters", mean[use]), (mean[use] > 0).all(), (high[use] > 0).all())
    yield _claim(use, "is lowest under A", first(use), impact[use].idxmin() == "A")
    yield _claim(
        spent, "rises", _figures("Mean of 8 quarters", mean[spent]), (mean[spent] > 0).all(), (impact[spent] > 0).all()
    )
    yield _claim(spent, "never falls under B, C and D", _figures("Trough", low[spent]), (low[spent]["B":] >= 0).all())
    yield _claim(spent, "falls, then rises under A", peaks(spent), impact[spent]["A"] < 0 < later[spent]["A"])
    same_way = np.sign(impact["tobin_q"]) == np.sign(impact[spent])
    yield _claim("Tobin's q", "follows investment", first("tobin_q"), same_way.all(), same_way.any())
    lowest = window.xs(spent, axis=1, level=1).idxmin(axis=1) == "A"
    model = f"Lowest through quarter {lowest.cumprod().sum()}"
    yield _claim(spent, "stays lowest under A", model, lowest.all(), lowest[1])
    yield _claim(spent, "is alike under C and D", *_alike(paths["C", spent], paths["D", spent]))

    strays = size["output"]
    yield _claim("output", "strays most under A", sizes("output"), strays.idxmax() == "A")
    yield _claim("output", "strays least under B", sizes("output"), strays.idxmin() == "B")
    yield _claim("output", "strays less under D than C", sizes("output"), strays["D"] < strays["C"])

    jump, ranks = impact["inflation"], "".join(size["inflation"].sort_values().index)
    yield _claim("inflation", "rises", peaks("inflation"), (jump > 0).all(), (high["inflation"] > 0).all())
    yield _claim("inflation", "falls at first under A alone", first("inflation"), list(jump.index[jump < 0]) == ["A"])
    yield _claim("inflation", "varies least under D", sizes("inflation"), ranks[0] == "D")
    placed = [ranks[1] == "C", ranks[-1] == "B"]
    yield _claim("inflation", "varies next least under C, most under B", sizes("inflation"), all(placed), any(placed))

    rate, cut = "nominal_rate", -impact["nominal_rate"]
    yield _claim(rate, "rises from the start under A", first(rate), cut["A"] < 0)
    turns = (cut > 0) & (later[rate] > 0)
    yield _claim(rate, "is cut, then raised under B, C and D", peaks(rate), turns["B":].all(), turns["B":].any())
    yield _claim(rate, "is cut over twice as much under C as D", first(rate), cut["C"] > 2 * abs(cut["D"]))
    yield _claim(rate, "is cut more under B than D", first(rate), cut["B"] > max(cut["D"], 0))
    yield _claim("real rate", "is alike under B and C", *_alike(paths["B", "real_rate"], paths["C", "real_rate"]))
    yield _claim("hours", "rise somewhat", peaks("hours"), (early.xs("hours", axis=1, level=1).max() > 0).all())

    for name, effect in (("spread", "is contained by D"), ("leverage", "is lowered by D")):
        yield _claim(name, effect, _figures("Peak", high[name]), high[name].idxmin() == "D", headline=True)
    loss = pd.Series({letter: each.loss(THREE_GOALS) for letter, each in regimes(economy).items()})
    model = _figures("L2", loss, "")
    yield _claim("the three goals", "are best met by D", model, loss.idxmin() == "D", headline=True)
    yield _welfare_claim(economy)


def _welfare_claim(economy: Economy) -> Claim:
    """Judged at the economy's own cost of public credit, with Gertler and Karadi's as another reading."""
    import pandas as pd

    def judged(cost: float) -> Claim:
        priced = {letter: each.with_parameters({"credit_cost": cost}) for letter, each in regimes(economy).items()}
        gain = pd.Series({letter: crisis_welfare(each) for letter, each in priced.items()})
        model = _figures(f"At a cost of {cost:g}, the crisis is worth", gain) + " percent of a quarter's consumption"
        return _claim("welfare", "is raised by D", model, gain.idxmax() == "D", gain["D"] > gain["A"], headline=True)

    own = next(value for name, value in economy.parameters.items() if name.endswith(".credit_cost"))
    return evolve(judged(own), verdict_if={f"public credit costs only {_SMALL_COST}": judged(_SMALL_COST).verdict})


def crisis_welfare(economy: Economy) -> float:
    """What the crisis adds to welfare at first order, in percent of one quarter's consumption.

    At the margin the household values an hour at the wage, so this is Σ β^t (dc - w dn).
    """
    solution = economy.solve()
    path, steady = solution.irf(SHOCK, SIZE, _HORIZON, units="level"), solution.steady_state
    discount = solution.parameters["household.beta"] ** np.arange(_HORIZON)
    return float(100 * discount @ (path["consumption"] - steady["wage"] * path["hours"]) / steady["consumption"])


def _response(economy: Economy) -> "DataFrame":
    return economy.solve().irf(SHOCK, SIZE, _HORIZON)


def _rule(economy: Economy) -> dict[str, float]:
    values = {name.rpartition(".")[2]: value for name, value in economy.parameters.items()}
    return {name: values[name] for name in BOUNDS}


def _without_accelerator(economy: Economy) -> Economy:
    """Public credit that is free and unlimited holds the spread at its steady level."""
    return economy.with_parameters({"credit_response": 1e6, "credit_cost": 0})


def _claim(
    subject: str, paper: str, model: str, wholly: object, partly: object = False, headline: bool = False
) -> Claim:
    verdict = AGREES if wholly else holds(partly, SIGN_AGREES)
    subject = subject[0].upper() + subject[1:].replace("_", " ")
    return Claim("The crisis under regimes A, B, C and D", subject, paper, model, verdict, headline=headline)


def _figures(title: str, figures: "Series", sign: str = "+") -> str:
    return f"{title} " + ", ".join(f"{figure:{sign}.2f}" for figure in figures)


def _cosine(first: "Series", second: "Series") -> float:
    """The correlation of two paths around the steady state."""
    return float(first @ second / np.sqrt((first @ first) * (second @ second)))


def _alike(first: "Series", second: "Series") -> tuple[str, bool, bool]:
    """Two paths are alike if they differ by under a quarter of the larger, and partly so if they move together."""
    distance = np.linalg.norm(first - second) / max(np.linalg.norm(first), np.linalg.norm(second))
    model = f"Impact {first[1]:+.2f} and {second[1]:+.2f}; the paths differ by {distance:.0%}"
    return model, bool(distance < 0.25), _cosine(first, second) > 0.5


CRISIS_EXPERIMENT = Experiment(
    "A crisis under four regimes",
    paths=crisis_paths,
    variables=(
        *("output", "consumption", "investment", "hours", "utilisation", "tobin_q"),
        *("inflation", "nominal_rate", "real_rate", "spread", "leverage", "credit_share"),
    ),
    caption="Capital quality falls by 0.9%. Regimes B, C and D are optimised for this economy.",
)
CRISIS_TABLE = Table(
    "The four regimes",
    crisis_table,
    caption="L1 sums the squares of inflation and, at half weight, of the output gap after the crisis, in percent. L2 "
    "adds those of the stability gap. B minimises L1; C and D minimise L2. Instruments are costless in these losses, "
    "which drives coefficients to their bounds. The weights are the paper's; it reports no coefficients or losses. "
    "Welfare is what the crisis is worth to the household, in percent of a quarter's consumption.",
)
