from pytest import approx

from sectors import DefaultContract
from sectors.firms.entrepreneurs import ContractOnClaims
from tests.sectors.benches import checked


def test_holding_claims_on_capital_is_the_same_contract_as_holding_capital():
    common = {"tobin_q": 1.0, "inflation": 1.0}
    owners = checked(DefaultContract(), common | {"rental_rate": 0.04, "delta": 0.025, "policy_rate": 0.01})
    holders = checked(ContractOnClaims(), common | {"return_on_capital": 1.015, "loan_rate_entrepreneurs": 0.01})
    expected = owners.steady_state()[["capital", "net_worth", "default_rate"]].tolist()
    assert holders.steady_state()[["equity", "entrepreneur_net_worth", "default_rate"]].tolist() == approx(expected)
