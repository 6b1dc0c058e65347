"""What an economist asks first in a notebook."""

import json
import pydoc

import numpy as np
import pandas as pd
import pytest
from attrs import frozen

import assemblies
import sectors
from framework import Economy, Eq, ModelError, ModelWarning, Sector, WiringError, exp, parameter, shock, variable
from framework.dynare import read_mod
from framework.testing import Bench
from tests.growth import Firm, growth
from tests.sketch import model
from tests.support import ROOT


@frozen
class Lags(Sector):
    """An ARMA process and its exponential."""

    first: float = parameter(0.5, above=-1, below=1, label="First lag")
    third: float = parameter(label="Third lag")

    x = variable(guess=0.0, label="The process", unit="logs")
    y = variable(guess=1.0)
    expected = variable(guess=1.0)
    e = shock(std=0.1, label="Innovation")

    def equations(self):
        x, e = self.x, self.e
        return {
            "law": Eq(x, self.first * x[-1] + self.third * x[-3] + e + 0.3 * e[-2]),
            "level": Eq(self.y, exp(x)),
            "forecast": Eq(self.expected, exp(e[1])),
        }


def test_the_decision_rule_is_the_closed_form_of_the_growth_model():
    solution = growth().solve()
    rule, rest = solution.decision_rule(), solution.steady_state
    assert list(rule.index) == ["capital[-1]", "productivity[-1]", "e_productivity"]
    assert tuple(rule.columns) == solution.variables == growth().variables
    assert solution.shocks == ("e_productivity",)
    for name in ("capital", "consumption", "output"):  # each is a share of A k(-1)^0.4
        assert list(rule[name]) == pytest.approx(rest[name] * np.array([0.4 / rest["capital"], 0.9, 1]))


def test_long_lags_and_lagged_shocks_go_by_their_own_names():
    rule = Economy(lags=Lags(third=0.2)).solve().decision_rule()
    assert rule["x"].to_dict() == pytest.approx(
        {"x[-1]": 0.5, "x[-2]": 0, "x[-3]": 0.2, "e[-1]": 0, "e[-2]": 0.3, "e": 1}
    )


def test_the_second_order_rule_is_the_taylor_series():
    rule = Economy(lags=Lags(third=0.2)).solve(order=2).decision_rule()
    terms = ["x[-1]", "x[-1] * x[-1]", "x[-1] * e", "e * e", "(risk)"]
    assert list(rule.loc[terms, "y"]) == pytest.approx([0.5, 0.125, 0.5, 0.5, 0])
    assert rule.loc["(risk)", "expected"] == pytest.approx(0.1**2 / 2)


def test_help_describes_the_parameters_of_any_part():
    shown = pydoc.render_doc(Lags)
    assert "first = 0.5: First lag; must be above -1 and below 1" in shown
    assert "third: Third lag; required" in shown and "x: The process; unit: logs" in shown
    assert "calvo = 0.75: Probability of keeping a price" in pydoc.render_doc(sectors.Calvo)
    assert Lags(third=0).emit("lags").description == "An ARMA process and its exponential."


def test_a_bench_takes_a_series():
    inputs = {"capital": 0.2, "productivity": 1.0}
    assert Bench(Firm(), pd.Series(inputs)).steady_state()["output"] == pytest.approx(0.2**0.33)
    closed = Bench(Firm(), pd.Series({"output": 0.5, "productivity": 1.0}), free=pd.Series({"capital": 0.1}))
    assert closed.steady_state()["capital"] == pytest.approx(0.5 ** (1 / 0.33))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["new_keynesian", "oil_banking"])
def test_a_bench_within_an_economy_rests_where_the_economy_does(name):
    economy = getattr(assemblies, name)()
    rest = economy.steady_state()
    for key in (key for key, member in economy.sectors.items() if isinstance(member, Sector)):
        alone = Bench.within(economy, key).steady_state()
        shared = alone.index.intersection(rest.index)
        assert list(alone[shared]) == pytest.approx(list(rest[shared]), rel=1e-7, abs=1e-10), key


def test_a_bench_says_that_it_leaves_out_the_growth_of_its_economy():
    with pytest.warns(ModelWarning, match="Firm grows in its economy"):
        Bench.within(assemblies.rbc().add(assemblies.features.growth()), "firm").steady_state()


def test_the_units_of_a_response_are_copied_whole_and_are_each_tables_own():
    response = growth().solve().irf(growth().shocks[0])
    first = response.iloc[:5]
    first.attrs["units"]["output"] = "mine"
    assert response.attrs["units"].get("output") != "mine"
    assert json.loads(json.dumps(first.attrs))["units"] == first.attrs["units"]


def test_a_bench_within_an_economy_has_its_parameters_and_names_its_sectors():
    assert Bench.within(growth().with_parameters({"alpha": 0.3}), "firm").sector.alpha == 0.3
    with pytest.raises(WiringError, match="Did you mean 'firm'"):
        Bench.within(growth(), "firms")


def test_describe_gives_labels_units_values_and_owners():
    table = Economy(lags=Lags(third=0.2)).describe()
    assert table.loc["x"].tolist() == ["variable", "The process", "logs", 0, "lags"]
    assert table.loc["e"].tolist() == ["shock", "Innovation", "standard deviation", 0.1, "lags"]
    assert table.loc["lags.third"].tolist() == ["parameter", "Third lag", "", 0.2, "lags"]
    economy = assemblies.rbc()
    table = economy.describe()
    assert list(table.index) == [*economy.variables, *economy.shocks, *economy.parameters.index]
    assert table.loc["household.labour_weight", "kind"] == "calibrated parameter"
    assert table.loc["hours", "value"] == pytest.approx(1 / 3)


def test_an_economy_without_a_steady_state_is_still_described():
    with pytest.warns(ModelWarning, match="no steady state"):
        values = model("x", lambda s: [Eq(s.x, s.x[-1] + s.drift)], drift=0.1).describe()["value"]
    assert np.isnan(values["x"]) and values["model.drift"] == 0.1


def test_the_equations_hold_in_the_steady_state():
    economy = growth()
    equations, values = economy.equations(), economy.describe()["value"].to_dict() | {"e_productivity": 0}
    assert len(equations) == len(economy.variables)
    for equation in equations.values():
        residual = equation.lhs - equation.rhs
        assert abs(residual.subs({x: values[x.name.partition("[")[0]] for x in residual.free_symbols})) < 1e-12
    assert "firm: production:\n    output = " in repr(equations) and "aligned" in equations._repr_latex_()
    assert list(economy.equations("firm")) == [label for label in equations if label.startswith("firm: ")]
    with pytest.raises(ModelError, match="Did you mean 'firm'"):
        economy.equations("firms")


def test_every_equation_of_a_file_is_given():
    economy = read_mod(ROOT / "tests" / "dynare" / "files" / "tour.mod")
    assert len(economy.equations()) >= len(economy.variables)
