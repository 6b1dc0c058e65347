"""Broken models. Each lists the topic on which it fails and the words that name its true cause."""

from attrs import evolve, frozen

from assemblies import credit_policy, fiscal_monetary, new_keynesian, oil_banking, rbc
from framework import Correlation, Economy, Eq, Problem, Target, log, sqrt, variable
from sectors import AR1, Firm, LeveragedBank, Mint, RentedCapital, TaylorRule
from tests import growth as toy
from tests.growth import growth
from tests.sketch import model, positive, sketch

GALLERY = {}


def broken(topic, *words, severity="error"):
    def register(build):
        GALLERY[build.__name__] = build, topic, severity, words
        return build

    return register


def saver(beta):
    def problem(s):
        budget = s.c + s.b <= s.r[-1] * s.b[-1] + 1
        return Problem(maximize=log(s.c), discount=s.beta, choose=[s.c, s.b], subject_to={s.price: budget})

    return sketch({"c": positive(), "b": 0.0, "price": positive()}, reads="r", problem=problem, beta=beta)


# The papers' own


@broken("steady state", "cannot all hold:\n  patient: choice of b (", "\n  impatient: choice of b (")
def two_discount_factors_price_one_bond():
    market = sketch({"r": positive(1.03)}, lambda s: {"clearing": Eq(s.b + s.b_i, 0)}, reads="b b_i")
    return Economy(patient=saver(0.98), impatient=saver(0.92).suffixed("_i", keep=("r",)), bonds=market)


@broken(
    "steady state", "savers: choice of bonds", "borrowers_bonds: choice of bonds", "nothing pins down bonds_impatient"
)
def borrowers_hold_the_savers_bond():
    economy = oil_banking()
    euler = sketch(
        "bonds_impatient",
        lambda s: {"choice of bonds": Eq(s.price, s.beta * s.price[1] * (1 + s.bond_rate) / s.inflation[1])},
        reads="price beta bond_rate inflation",
    )
    names = {"price": "marginal_utility_impatient", "beta": "beta_impatient"}
    return economy.replace(borrowers_bonds=evolve(euler, names=names))


@broken("determinacy", "explosive", "belongs to bonds (government)", "solving: fiscal.tax_debt from 0.05 to 0.06")
def taxes_hardly_answer_to_debt():
    return oil_banking().with_parameters({"tax_debt": 0.05})


@broken(
    "determinacy", "indeterminate", "unit root", "base_target (monetary)", "solving: monetary.penalty_slope from 0 to"
)
def no_penalty_for_overdrafts():
    return oil_banking().with_parameters({"penalty_slope": 0})


@broken("determinacy", "indeterminate", "inflation (household)", "solving: monetary.phi_inflation from 0.95 to 0.95")
def a_taylor_coefficient_below_one():
    return credit_policy().with_parameters({"phi_inflation": 0.95})


@broken("payments", "'capital rental' leaks", "sectors: household, firm", "equals capital[-1]*household.delta")
def depreciation_is_paid_twice():
    @frozen
    class WornCapital(RentedCapital):
        def costs(self):
            return {"capital rental": (self.rental_rate + self.read("delta")) * self.capital[-1]}

    return fiscal_monetary().replace(firm=Firm(inputs=(WornCapital(alpha=0.425),)))


@broken("payments", "'central_bank' leaks", "twice", "monetary_base[-1]/inflation", "sign")
def last_periods_money_has_the_wrong_sign():
    @frozen
    class Misprinted(Mint):
        def equations(self):
            revenue = self.monetary_base + self.monetary_base[-1] / self.inflation
            return super().equations() | {"seigniorage": Eq(self.seigniorage, revenue)}

    return fiscal_monetary().hold_calibration().replace(central_bank=Misprinted())


@broken("steady state", "central_bank: seigniorage", "twice", "monetary_base[-1]/inflation", "sign")
def the_misprinted_budget_cannot_be_calibrated():
    return fiscal_monetary().replace(central_bank=last_periods_money_has_the_wrong_sign().sectors["central_bank"])


@broken("steady state", "The cause is bank.survival = 0.99", "as far as 0.954", "bank_value (bank) would be -")
def bankers_hardly_ever_exit():
    return credit_policy().with_parameters({"survival": 0.99})


@broken("steady state", "requires survival times the return on equity below one", "bank.survival = 0.99")
def bankers_hardly_ever_exit_from_the_start():
    return Economy(**credit_policy().sectors | {"bank": LeveragedBank(survival=0.99)})


@broken("determinacy", "indeterminate", "'monetary: base-growth rule'")
def the_base_target_forgives_overdrafts():
    economy = oil_banking()
    return economy.replace(monetary=evolve(economy.sectors["monetary"], forgives=True))


@broken("determinacy", "base_target (monetary)", "monetary.phi_inflation from 0.3 to 0.07")
def base_growth_rises_with_inflation():
    return oil_banking().with_parameters({"phi_inflation": 0.3})


@broken("steady state", "a positive nominal rate", "'taxes_to_spending' cannot be met at 0.7")
def the_budget_implies_a_negative_nominal_rate():
    return fiscal_monetary().with_parameters({"taxes_to_spending": 0.7})


# Steady states


@broken("steady state", "'saving' cannot be met: it needs household.beta = 1.25")
def a_target_needs_a_discount_factor_above_one():
    return growth(saving=Target("capital", 0.5, per="output", frees="beta"))


@broken("steady state", "'size' cannot be met: oil.rho_oil has no effect")
def a_target_frees_a_parameter_that_cannot_move_it():
    return growth(size=Target("output", 2, frees="rho_oil"), oil=AR1("oil", names={"rho": "rho_oil"}))


@broken("steady state", "'investing' cannot be met", "drives consumption against its bound")
def investment_takes_more_than_output():
    return rbc().replace(investing=Target("investment", 1.2, per="output", frees="delta"))


@broken("steady state", "saving: target that frees beta", "rent: target that frees mean", "cannot be met")
def two_targets_contradict_each_other():
    saving, rent = Target("capital", 0.3, per="output", frees="beta"), Target("rental_rate", 1.1, frees="mean")
    return growth(saving=saving, rent=rent)


@broken("steady state", "consumption (model) would be -0.3, but must be above 0", "resources (residual 0.3")
def spending_exceeds_income():
    return model({"consumption": positive()}, lambda s: {"resources": Eq(s.consumption + s.spending, 1)}, spending=1.3)


@broken("steady state", "'rule: rule' is undefined: log(balance) has no value at balance = -0.2")
def a_log_of_something_negative():
    trade = sketch("balance", lambda s: [Eq(s.balance, -0.2)])
    return Economy(trade=trade, rule=sketch("rate", lambda s: {"rule": Eq(s.rate, log(s.balance))}, reads="balance"))


@broken("steady state", "which determine prices", "model: trend (residual")
def a_price_level_with_trend_inflation():
    return model({"prices": positive()}, lambda s: {"trend": Eq(s.prices, s.growth * s.prices[-1])}, growth=1.02)


@broken("steady state", "'borrower: loan limit' does not bind", "tightness, is -0.666667")
def a_limit_that_does_not_bind():
    def problem(s):
        limit = (s.loans <= 3).named("loan limit")
        return Problem(maximize=log(s.loans) - s.loans, choose=[s.loans], subject_to={s.tightness: limit})

    return Economy(borrower=sketch({"loans": positive(), "tightness": 0.0}, problem=problem))


@broken("steady state", "'household' has no discount, so it ignores what capital brings later")
def a_saver_without_a_discount():
    class Myopic(toy.Household):
        def problem(self):
            return evolve(super().problem(), discount=None)

    return growth(household=Myopic())


# Uniqueness


@broken("determinacy", "indeterminate", "'monetary: Taylor rule'", "phi_inflation from 0.95 to 1.000")
def a_passive_rule_is_swapped_in():
    return new_keynesian().replace(monetary=TaylorRule(phi_inflation=0.95))


@broken("determinacy", "The eigenvalue 0.737 is stable", "inflation (nk), gap (nk)", "nk.phi from 0.5 to 1.001")
def a_passive_rule_beside_a_slower_process():
    def equations(s):
        return {
            "demand": Eq(s.gap, s.gap[1] - (s.rate - s.inflation[1]) + log(s.taste)),
            "Phillips curve": Eq(s.inflation, 0.99 * s.inflation[1] + 0.3 * s.gap),
            "rule": Eq(s.rate, s.phi * s.inflation),
        }

    return Economy(nk=sketch("gap inflation rate", equations, reads="taste", phi=0.5), tastes=AR1("taste", rho=0.995))


@broken(
    "determinacy", "The eigenvalue 1.04 is unstable", "belongs to debt (government),", "government.r from 1.04 to 0.999"
)
def debt_without_a_fiscal_rule():
    budget = sketch(
        "debt", lambda s: {"budget": Eq(s.debt, s.r * s.debt[-1] - 0.01 * s.output)}, reads="output", r=1.04
    )
    return growth(government=budget)


@broken("determinacy", "0.5 ± 0.9747i", "model.b from -1.2 to -0.999")
def an_explosive_cycle():
    return model("x", lambda s: {"cycle": Eq(s.x, s.a * s.x[-1] + s.b * s.x[-2] + s.e)}, shocks="e", a=1.0, b=-1.2)


@broken("determinacy", "1.5 is unstable", "debt (fiscal)", "0.5 is stable", "price (market)")
def one_part_explodes_while_another_is_indeterminate():
    fiscal = sketch("debt", lambda s: {"budget": Eq(s.debt, 1.5 * s.debt[-1] + s.e)}, shocks="e")
    return Economy(fiscal=fiscal, market=sketch("price", lambda s: {"pricing": Eq(s.price, 2 * s.price[1])}))


@broken("determinacy", "singular", "'firm: goods market'", "Walras' law is imposed twice", "rental_rate (firm)")
def walras_law_is_imposed_twice():
    @frozen
    class Unpriced(toy.Firm):
        def problem(self):
            return None

        def equations(self):
            return super().equations() | {"goods market": Eq(self.output, self.read("consumption") + self.capital)}

    return growth(firm=Unpriced())


@broken("determinacy", "'model: law', 'model: again'", "Nothing pins down forgotten (model)")
def a_variable_is_in_no_equation():
    return model("x forgotten", lambda s: {"law": Eq(s.x, 0.5 * s.x[-1]), "again": Eq(2 * s.x, s.x[-1])})


@broken("determinacy", "Nothing pins down rate (model)", "model.slope from 0 to")
def a_coefficient_of_zero_cuts_the_only_link():
    return model("rate gap", lambda s: [Eq(s.gap, s.e), Eq(s.slope * s.rate, s.gap)], shocks="e", slope=0.0)


@broken("determinacy", "indeterminate", "The stock 'capital' of 'model' never appears with a lag")
def a_stock_is_dated_as_in_a_textbook():
    def equations(s):
        return {"accumulation": Eq(s.capital[1], 0.9 * s.capital + 0.1 + s.e)}

    return model({"capital": variable(guess=1, stock=True)}, equations, shocks="e")


@broken("determinacy", "'model: root' has no finite derivative in x, whose steady state is 0")
def a_root_of_zero():
    return model("x y", lambda s: {"law": Eq(s.x, s.e), "root": Eq(s.y, sqrt(s.x))}, shocks="e")


@broken(
    "unit roots", "1 unit root", "'household: choice of b'", "moments of c, b, price are undefined", severity="warning"
)
def a_small_open_economy_without_a_premium():
    return Economy(household=saver(0.96), world=AR1("r", mean=1 / 0.96))


# Accounts and shocks


@broken("payments", "'rent' leaks", "household, firm", "wrong date")
def rent_is_paid_on_the_wrong_periods_capital():
    @frozen
    class Early(toy.Firm):
        def equations(self):
            return super().equations() | {"profits": Eq(self.profits, self.output - self.rental_rate * self.capital)}

        def payments(self):
            return super().payments() | {"rent": -self.rental_rate * self.capital}

    return growth(firm=Early())


@broken("shocks", "ab, bc, ac cannot all hold")
def correlations_that_cannot_all_hold():
    pairs = {"ab": Correlation("e_a", "e_b", 0.9), "bc": Correlation("e_b", "e_c", 0.9)}
    return Economy(**{x: AR1(x) for x in "abc"}, **pairs, ac=Correlation("e_a", "e_c", -0.9))
