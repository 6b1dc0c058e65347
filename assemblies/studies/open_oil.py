"""Mahinizadeh, Yavari, Valibeigi and Shafiei: asymmetric information in banking, as a rise in the default share."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from assemblies.studies.verdicts import SIGN_AGREES, at, holds, judge, left, responses, table
from framework import Economy, steady
from framework.modelling.block import in_words
from framework.report import BalanceSheet, Claim, Experiment, Study, Table

if TYPE_CHECKING:
    from pandas import DataFrame, Series

DEFAULT = "The default share rises by 10%"
PLOTTED = (
    "loan_rate",
    "consumption",
    "cash",
    "import_consumption",
    "exports",
    "investment",
    "output",
    "inflation",
    "imported_inputs",
)
SETTLED = 0.1  # of the peak


def _years(path: "Series", *years: int) -> str:
    return at(path, *years, digits=3, unit="year")


def direction_claims(economy: Economy) -> Iterator[Claim]:
    paths = responses(economy, "e_npl", 0.1)
    paths["relative_price"] = paths["home_price"] - paths["import_price"]
    for claim, sign, names, years, fitted in (
        ("The loan rate, nominal and real", 1, ("loan_rate", "real_loan_rate"), (1,), True),
        ("The household's rate", 1, ("deposit_rate",), (1,), False),
        ("Bank capital and loans", -1, ("bank_capital", "loans"), (1,), False),
        ("Consumption, for two years", -1, ("consumption",), (1, 2), True),
        ("Money demand", -1, ("cash",), (1, 2), True),
        ("Consumer imports", -1, ("import_consumption",), (1, 2), True),
        ("Exports", -1, ("exports",), (1, 2), True),
        ("Export prices", 1, ("export_price",), (1, 2), False),
        ("Investment", -1, ("investment",), (1, 2), True),
        ("Demand and output", -1, ("output",), (1, 2), True),
        ("Inflation, for two years", -1, ("inflation",), (1, 2), True),
        ("Inflation afterwards", 1, ("inflation",), (3, 4), True),
        ("Imported capital goods, at first", -1, ("imported_inputs",), (1, 2), True),
        ("The price of home against imported goods", 1, ("relative_price",), (1,), False),
    ):
        met = (sign * paths.loc[list(years), list(names)] > 0).all(axis=None)
        model = "; ".join(_years(paths[name], *years) for name in names)
        yield Claim(DEFAULT, claim, "up" if sign > 0 else "down", model, holds(met, SIGN_AGREES), fitted=fitted)


def timing_claims(economy: Economy) -> Iterator[Claim]:
    paths = responses(economy, "e_npl", 0.1)
    rate, imports, exports, investment, output, inflation, inputs = (
        paths[name]
        for name in (
            "loan_rate",
            "import_consumption",
            "exports",
            "investment",
            "output",
            "inflation",
            "imported_inputs",
        )
    )
    late_swing = exports.loc[5:].abs().idxmax()
    settled = sum(left(paths[name], 10) < SETTLED for name in PLOTTED)
    group = "Its timing and size"
    for claim, paper, model, met in (
        (
            "The loan rate",
            "is back in about 3 years",
            f"{left(rate, 4):.0%} is left in year 4",
            left(rate, 4) < SETTLED,
        ),
        ("Consumer imports", "recover only in the long run", _years(imports, 1, 2), imports[2] < imports[1] / 2),
        ("Exports", "settle quickly", _years(exports, late_swing), left(exports, late_swing) < SETTLED),
        (
            "Investment",
            "keeps falling after year 2",
            "trough of " + _years(investment, investment.idxmin()),
            investment.idxmin() > 2,
        ),
        ("The fall in output", "deepens later", "trough of " + _years(output, output.idxmin()), output.idxmin() > 1),
        ("Inflation", "falls by 1.2%", _years(inflation, 1), judge(-1.2, inflation[1]) == "agrees"),
        ("Inflation", "settles after 7 years", _years(inflation, 7), left(inflation, 7) < SETTLED),
        ("Imported capital goods", "settle in 8 years", _years(inputs, 8, 10), left(inputs, 8) < SETTLED),
        ("Most variables", "settle within 10 years", f"{settled} of {len(PLOTTED)} do", 2 * settled > len(PLOTTED)),
    ):
        yield Claim(group, claim, paper, model, holds(met))
    highest = inputs.loc[:10].max()
    yield Claim(
        group,
        "Imported capital goods",
        "then rise",
        f"at most {highest:+.3f} in 10 years",
        holds(highest > 0),
        fitted=True,
    )


def lasting_claims(economy: Economy) -> Iterator[Claim]:
    """A permanent cut of 10% in the default share, with every other parameter and every rule's reference level held."""
    held = economy.hold_calibration(reference_levels=True)
    before = held.steady_state()
    after = held.with_parameters({"npl_share_ss": 0.9 * before["npl_share"]}).steady_state()
    rates = 100 * (after - before)[["loan_rate", "inflation"]]
    activity = 100 * (after / before - 1)[["exports", "investment", "output"]]
    yield Claim(
        "The long run",
        "The default share falls by 10% for good",
        "the rate and inflation fall; exports, investment and output rise",
        "{:+.2f} and {:+.2f} points; {:+.2f}, {:+.2f} and {:+.2f}".format(*rates, *activity),
        holds((rates < 0).all() and (activity > 0).all(), SIGN_AGREES),
    )
    root = economy.solve().roots[0]
    yield Claim("The long run", "The solution", "is unique", f"unique; largest eigenvalue {root:.2f}", holds(root < 1))


def other_shocks(economy: Economy) -> "DataFrame":
    shocks = {
        "Oil +10%": ("e_oil", 0.1),
        "Money +3%": ("e_money", 0.03),
        "Productivity +1%": ("e_productivity", 0.01),
        "Devaluation +5%": ("e_exchange_rate", 0.05),
    }
    names = ["output", "inflation", "consumption", "deposit_rate", "real_exchange_rate", "exports", "foreign_reserves"]
    impacts = {label: responses(economy, *shock).loc[1, names] for label, shock in shocks.items()}
    return table(
        {label: {in_words(n): x for n, x in row.items()} for label, row in impacts.items()},
        "Shock",
    )


STUDY = Study(
    "Default risk in a small open oil economy",
    citation="After Mahinizadeh, Yavari, Valibeigi and Shafiei",
    summary="An annual small open oil economy with sticky wages and prices, a development fund, a managed float and "
    "banks that face default.\n\nThis is a consistent reconstruction, not a replication: ten parameters that the "
    "paper does not report are fitted to the signs that it does.",
    provenance={
        ("delta", "oil_share_government", "xi_import", "phi_inflation", "phi_output", "theta_rer"): "paper",
        ("oil_to_gdp", "gc_share", "private_investment_share", "e_npl.std"): "paper",
        ("xi_wage", "iota_home", "eta_x", "xi_export", "tau_vat", "rho_npl", "k1", "eta_c"): "paper, posterior",
        ("imports_to_gdp", "tax_to_spending", "gc_to_gdp"): "paper, posterior",
        (
            "inv_frisch",
            "nu_oil",
            "rho_oil",
            "rho_productivity",
            "capital_requirement",
        ): "borrowed from Dargahi and Hadian",
        ("deposits_to_base", "cash_to_base", "reserves_to_base", "debt_to_base"): "borrowed from Dargahi and Hadian",
        ("beta", "eps_home", "rho_gc"): "borrowed from Saadatmehr and Ghaffari",
        ("inflation_ss", "foreign_inflation_ss", "eps_wage", "eps_import", "eps_export"): "assumed",
        (
            "iota_wage",
            "iota_import",
            "iota_export",
            "gamma_public",
            "gamma_fund",
            "delta_public",
            "capital_cost",
        ): "assumed",
        (
            "npl_share_ss",
            "loans_to_gdp",
            "fund_payout",
            "fund_recovery",
            "tau_direct",
            "vat_share",
            "rho_gi",
        ): "assumed",
        ("consumer_import_share", "rho_surprise", "rho_target", "rho_investment", "rho_home_markup"): "assumed",
        ("rho_import_markup", "rho_export_markup", "rho_foreign_inflation", "rho_foreign_output"): "assumed",
        ("e_oil.std", "e_money.std", "e_productivity.std", "e_exchange_rate.std", "e_target.std"): "assumed",
        ("e_investment.std", "e_home_markup.std", "e_import_markup.std", "e_export_markup.std"): "assumed",
        ("e_foreign_inflation.std", "e_foreign_output.std"): "assumed",
        ("sigma", "money_curvature", "investment_cost", "utilisation_curvature", "xi_home"): "fitted to the claims",
        ("deadweight", "phi_debt", "rho_money", "k0", "k2"): "fitted to the claims",
        (
            "output_ss",
            "hours_ss",
            "home_price_ss",
            "utilisation_ss",
            "productivity_ss",
            "surprise.mean",
        ): "sets units only",
        ("target_shift_ss", "investment_efficiency_ss", "foreign_output_ss"): "sets units only",
        ("home_markup_ss", "import_markup_ss", "export_markup_ss"): "sets units only",
    },
    headline=(
        "output",
        "consumption",
        "investment",
        "exports",
        "inflation",
        "loan_rate",
        "real_exchange_rate",
        "foreign_reserves",
        "monetary_base",
    ),
    balance_sheets=(
        BalanceSheet(
            "Banks", assets=("loans", "bank_reserves"), liabilities=("deposits", "bank_borrowing", "bank_capital")
        ),
        BalanceSheet(
            "Central bank",
            assets={
                "Foreign reserves": steady("real_exchange_rate") * steady("foreign_reserves"),
                "Credit to government": "government_credit",
                "Credit to banks": "bank_borrowing",
            },
            liabilities=("cash", "bank_reserves"),
        ),
    ),
    experiments=Experiment(
        DEFAULT,
        "e_npl",
        size=0.1,
        variables=PLOTTED,
        periods=15,
        caption="Deposits replace lost bank capital, so required reserves rise and money tightens.",
    ),
    tables=Table(
        "Other shocks",
        other_shocks,
        caption="Impact responses, in percent or points. Oil lowers inflation, because the base rule tightens "
        "against GDP with oil.",
    ),
    claims=(direction_claims, timing_claims, lasting_claims),
    claims_rule="Responses are in percent, or points for interest rates, and year 1 is the impact. Where the paper "
    "gives only a direction, the best verdict is 'sign agrees'. A response has settled when it is below a tenth of "
    "its peak. A claim that was a target of the fit is no evidence for the model.",
)
