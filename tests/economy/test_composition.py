import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest
from attrs import evolve, frozen

from framework import (
    Constant,
    Correlation,
    Economy,
    Eq,
    ModelWarning,
    ParameterError,
    Part,
    Scalar,
    Sector,
    Target,
    Twin,
    WiringError,
    given,
    log,
    parameter,
    proceeds,
    steady,
    variable,
)
from framework.economy import equilibrium_of
from sectors import AR1
from tests.growth import Firm, Household, growth
from tests.sketch import model, positive, sketch
from tests.support import ROOT


def log_capital(alpha=0.4, periods=40):
    """The response in percent: log k = log(αβ) + log a + α log k(-1)."""
    return np.convolve(0.9 ** np.arange(periods), alpha ** np.arange(periods))[:periods]


def test_the_growth_model_has_its_closed_form():
    solution = growth().solve()
    assert solution.steady_state.capital == pytest.approx((0.4 * 0.96) ** (1 / 0.6), rel=1e-13)
    response = solution.irf("e_productivity", units="level")
    np.testing.assert_allclose(response.capital, 0.4 * 0.96 * response.output, rtol=1e-12)
    np.testing.assert_allclose(solution.irf("e_productivity").capital, log_capital(), rtol=1e-12)
    assert list(response.index) == list(range(1, 41))


def test_new_parameters_derive_nothing_again_and_change_nothing_old():
    economy = growth()
    changed = economy.with_parameters({"alpha": 0.3, "e_productivity.std": 0.02})
    np.testing.assert_allclose(changed.solve().irf("e_productivity").capital, 2 * log_capital(0.3), rtol=1e-12)
    np.testing.assert_allclose(economy.solve().irf("e_productivity").capital, log_capital(), rtol=1e-12)
    assert equilibrium_of(changed).system is equilibrium_of(economy).system
    assert (changed.sectors["firm"], changed.sectors["technology"].std) == (Firm(alpha=0.3), 0.02)


def test_replace_keeps_changed_values_except_in_the_sector_that_leaves():
    changed = growth().with_parameters({"alpha": 0.3, "beta": 0.9}).replace(firm=Firm(alpha=0.5))
    assert changed.parameters[["household.beta", "firm.alpha"]].tolist() == [0.9, 0.5]


def test_economies_and_solutions_are_immutable():
    economy = growth()
    solution = economy.solve()
    before = solution.steady_state.copy()
    for thing in (economy, solution, economy.sectors["firm"]):
        with pytest.raises(AttributeError):
            thing.alpha = 0.5
    with pytest.raises(TypeError):
        economy.sectors["firm"] = Firm()
    with pytest.raises(AttributeError):
        del economy.variables
    for result in (solution.steady_state, economy.steady_state(), economy.parameters, solution.roots):
        result[:] = 0
    assert economy.solve().steady_state.equals(before)


def test_economies_and_solutions_survive_another_process():
    economy = growth(share=Target("capital", 1 / 3, per="output", frees="beta")).with_parameters({"alpha": 0.37})
    solution = economy.solve()
    script = (
        "import pickle, sys; economy, solution = pickle.load(sys.stdin.buffer);"
        "pickle.dump((economy.with_parameters({}).solve().std(), solution.std()), sys.stdout.buffer)"
    )
    given_ = pickle.dumps((economy, solution))
    run = subprocess.run([sys.executable, "-c", script], input=given_, capture_output=True, cwd=ROOT, check=True)
    for std in (*pickle.loads(run.stdout), copy.deepcopy(economy).solve().std()):
        np.testing.assert_allclose(std, solution.std(), rtol=1e-13)


def test_numbers_in_equations_are_pickled_exactly():
    block = sketch("x", lambda s: [Eq(s.x, 0.1 + 0.2 + np.pi * s.x[-1])]).emit("a")
    assert pickle.loads(pickle.dumps(block)).equations == block.equations


def test_conditions_are_sympy_equations():
    import sympy

    condition = Household().conditions()["choice of capital"]
    beta, price, later, rent = map(sympy.Symbol, ("beta", "marginal_utility", "marginal_utility[1]", "rental_rate[1]"))
    assert sympy.simplify(condition.lhs - condition.rhs - (beta * later * rent - price)) == 0


def test_renaming_changes_names_and_nothing_else():
    names = {"capital": "k", "profits": "dividends"}
    economy = growth(household=Household(names=names | {"beta": "patience"}), firm=Firm(alpha=0.4, names=names))
    expected = growth().with_parameters({"beta": 0.9}).solve().irf("e_productivity").rename(columns=names)
    for name in ("patience", "household.patience", "household.beta"):
        changed = economy.with_parameters({name: 0.9})
        np.testing.assert_allclose(changed.solve().irf("e_productivity")[expected.columns], expected, atol=1e-12)
        assert changed.sectors["household"].beta == 0.9


def test_two_names_can_trade_places():
    pair = sketch("x y", lambda s: [Eq(s.x, 1), Eq(s.y, 2 + s.x)])
    assert Economy(a=evolve(pair, names={"x": "y", "y": "x"})).steady_state().to_dict() == {"y": 1, "x": 3}


def test_a_tied_parameter_exists_once():
    economy = growth(oil=AR1("oil", names={"rho": "technology.rho"})).with_parameters({"rho": 0.5})
    assert "oil.rho" not in economy.parameters
    assert economy.solve().irf("e_oil").oil[2] == pytest.approx(0.5)


def test_suffixed_sectors_make_a_second_region():
    abroad = {"household": Household(), "firm": Firm(alpha=0.3)}
    economy = growth(**{key + "_b": sector.suffixed("_b", keep=("productivity",)) for key, sector in abroad.items()})
    response = economy.solve().irf("e_productivity")
    np.testing.assert_allclose(response[["capital", "capital_b"]].T, [log_capital(), log_capital(0.3)], rtol=1e-11)
    assert economy.audit().balanced
    assert "goods_b" in economy.audit().table.index


@frozen
class Income(Part):
    rate: Scalar = parameter(0.1, at_least=0)
    base = given()
    revenue = variable()

    def equation(self):
        return Eq(self.revenue, self.rate * self.base)


@frozen
class Treasury(Sector):
    taxes: tuple[Income, ...] = ()
    total = variable()

    def equations(self):
        each = {f"tax {number}": tax.equation() for number, tax in enumerate(self.taxes)}
        return each | {"total": Eq(self.total, sum(tax.revenue for tax in self.taxes))}


def income(base, rate):
    return Income(rate=rate, names={"base": base, "rate": f"rate_{base}", "revenue": f"tax_{base}"})


def test_parts_bring_their_own_names():
    treasury = Treasury((income("wages", 0.1), income("rents", 0.2)), names={"tax_rents": "levy"})
    economy = Economy(treasury=treasury, wages=10.0, rents=Constant(5.0)).with_parameters({"rate_rents": 0.4})
    assert economy.steady_state().to_dict() == pytest.approx({"total": 3, "tax_wages": 1, "levy": 2})
    assert [tax.rate for tax in economy.sectors["treasury"].taxes] == [0.1, 0.4]


def test_two_parts_with_the_same_names_are_refused():
    with pytest.raises(WiringError, match="twice"):
        Economy(treasury=Treasury((Income(), Income())), base=1.0)


@frozen
class Shareholder(Household):
    profits = proceeds("profits")


def test_proceeds_follow_whoever_pays():
    gift = sketch({}, payments=lambda s: {"profits": -s.size, "goods": s.size}, size=0.1)
    economy = growth(household=Shareholder(), firm=Firm(alpha=0.4, names={"profits": "firm_profits"}))
    for each, extra in ((economy, 0), (economy.replace(gift=gift), 0.1)):
        rest = each.steady_state()
        assert rest.profits == pytest.approx(0.6 * rest.output + extra, rel=1e-12)
        assert each.audit().balanced


def test_proceeds_of_a_misspelt_market_draw_a_warning():
    household = Shareholder(markets={"profits": "profit"}, names={"profits": "income"})
    with pytest.warns(ModelWarning, match=r"nobody pays into 'profit'. Did you mean 'profits'"):
        growth(household=household, firm=Firm(alpha=0.9))


@pytest.mark.filterwarnings("error::framework.ModelWarning")
def test_numbered_markets_are_no_misspellings():
    heir = sketch({"estate": proceeds("inheritance_1")})
    payer = sketch("x", lambda s: [Eq(s.x, 1)], payments=lambda s: {"inheritance_11": -s.x})
    assert Economy(heir=heir, payer=payer).steady_state().estate == 0


@frozen
class TaxedFirm(Firm):
    tax: Scalar = parameter(0.2)

    def problem(self):
        return evolve(super().problem(), maximize=super().problem().maximize - self.tax * self.production())


def test_a_twin_is_the_swapped_economy_and_follows_every_change():
    economy = growth(firm=TaxedFirm(), twin=Twin("_free", firm=Firm()))
    for change in (
        lambda e: e,
        lambda e: e.with_parameters({"alpha": 0.25, "beta": 0.9}),
        lambda e: e.replace(technology=AR1("productivity", rho=0.3)),
    ):
        both, alone = change(economy), change(growth(firm=Firm())).solve().irf("e_productivity", units="level")
        response = both.solve().irf("e_productivity", units="level")
        np.testing.assert_allclose(response.capital_free, alone.capital, rtol=1e-9)
        assert abs(response.capital[1] / alone.capital[1] - 1) > 0.1
        assert both.shocks == ("e_productivity",) and "productivity_free" not in both.variables
        assert both.audit().balanced


def test_a_twin_without_a_sector_does_not_fall_back_on_the_original():
    with pytest.raises(WiringError, match="rental_rate_free"):
        growth(twin=Twin("_free", firm=None))


def test_a_twin_that_is_replaced_brings_its_own_values():
    economy = growth(twin=Twin("_taxed", firm=TaxedFirm(tax=0.2))).with_parameters({"tax": 0.3})
    assert economy.replace(twin=Twin("_taxed", firm=TaxedFirm(tax=0.1))).parameters["firm_taxed.tax"] == 0.1


CALIBRATED = growth(saving=Target("capital", 0.3, per="output", frees="beta"))


def test_a_freed_parameter_follows_its_target_and_the_others():
    assert CALIBRATED.parameters["household.beta"] == pytest.approx(0.3 / 0.4, rel=1e-12)
    changed = CALIBRATED.with_parameters({"saving": 0.2, "alpha": 0.5})
    assert changed.solve().parameters["household.beta"] == pytest.approx(0.4, rel=1e-12)
    with pytest.raises(ParameterError, match="'saving' sets it"):
        CALIBRATED.with_parameters({"beta": 0.9})


def test_sectors_hold_calibrated_values():
    assert CALIBRATED.sectors["household"].beta == pytest.approx(0.75, rel=1e-12)


def test_a_target_may_be_an_expression():
    economy = growth(level=Target(log(steady("output")), steady("capital") - 1, frees="mean"))
    rest = economy.steady_state()
    assert np.log(rest.output) == pytest.approx(rest.capital - 1, rel=1e-12)


def test_a_held_calibration_no_longer_follows():
    held = CALIBRATED.hold_calibration()
    np.testing.assert_allclose(held.steady_state(), CALIBRATED.steady_state(), rtol=1e-12)
    for economy in (held.with_parameters({"alpha": 0.5}), held.replace(firm=Firm(alpha=0.5)).hold_calibration()):
        rest = economy.steady_state()
        assert rest.capital / rest.output == pytest.approx(0.5 * 0.75, rel=1e-12)


def test_reference_levels_can_be_held_too():
    economy = model({"x": positive(), "gap": 0.0}, lambda s: [Eq(s.x, s.a), Eq(s.gap, s.x - steady(s.x))], a=2.0)
    gaps = [
        economy.hold_calibration(reference_levels=held).with_parameters({"a": 3}).steady_state().gap
        for held in (False, True)
    ]
    assert gaps == pytest.approx([0, 1])


def test_an_implausible_calibration_draws_a_warning():
    sector = sketch("x", lambda s: [Eq(s.x, s.share)], share=parameter(0.5, plausible=(0, 1)))
    with pytest.warns(ModelWarning, match="'level' sets a.share to 2"):
        Economy(a=sector, level=Target("x", 2, frees="share")).solve()


def test_correlations_are_parameters():
    sectors = {name: AR1(name, rho=0, std=std) for name, std in (("a", 0.1), ("b", 0.2), ("c", 0.3))}
    economy = Economy(**sectors, ab=Correlation("e_a", "e_b", 0.5))
    for value in (0.5, -1.0):
        solution = economy.with_parameters({"ab": value}).solve()
        assert solution.correlation().loc["a"].tolist() == pytest.approx([1, value, 0])
        assert solution.std().tolist() == pytest.approx([0.1, 0.2, 0.3])
    impossible = economy.replace(bc=Correlation("e_b", "e_c", 0.9), ac=Correlation("e_a", "e_c", -0.9))
    with pytest.raises(ParameterError, match="cannot all hold"):
        impossible.solve().std()
