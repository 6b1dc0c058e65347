"""Bad loans and frozen assets for a bank that holds claims on capital."""

from attrs import frozen

from framework import Eq, Expression, Sector, given, variable
from sectors.flows import Flows


@frozen
class ImpairedClaims(Sector):
    """The book of a `LeveragedBank`, which buys it at `book_price` and earns `book_return` on it.

    A share ς of the net return on claims never reaches the bank, and each claim ties up a share φ of its value in
    frozen assets that earn nothing. So the book costs (1 + φ) q and returns
    1 + (1 - ς)(R^k - 1)/(1 + φ(-1)).
    """

    book_price = variable(guess=1, positive=True, label="Funds tied up by a claim", unit="goods", symbol="q^b")
    book_return = variable(
        guess=1.03, positive=True, label="Return on the book", unit="gross, per period", symbol="R^b"
    )
    frozen_assets = variable(unit="goods", symbol="f", stock=True)
    bank_loans = given()
    tobin_q = given()
    return_on_capital = given()
    npl_share = given(default=0)
    frozen_share = given(default=0)

    def claims(self) -> Expression:
        return self.tobin_q * self.bank_loans

    def equations(self) -> dict[str, Eq]:
        earned = (1 - self.npl_share) * (self.return_on_capital - 1)
        return {
            "price of the book": Eq(self.book_price, (1 + self.frozen_share) * self.tobin_q),
            "return on the book": Eq(self.book_return, 1 + earned / (1 + self.frozen_share[-1])),
            "frozen assets": Eq(self.frozen_assets, self.frozen_share * self.claims()),
        }

    def payments(self) -> Flows:
        book, claims = self.book_price * self.bank_loans, self.claims()
        return {
            "loan book": book - self.book_return * book[-1],
            "claims on firms": self.return_on_capital * claims[-1] - claims,
            "bad loans": -self.npl_share * (self.return_on_capital - 1) * claims[-1],
            "frozen assets": self.frozen_assets[-1] - self.frozen_assets,
        }
