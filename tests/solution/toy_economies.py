"""Small economies whose nonlinear behaviour is known."""

from collections.abc import Callable
from types import SimpleNamespace

from attrs import frozen

from framework import Economy, Eq, Problem, Sector, exp, given, isoelastic, log, maximum, parameter, shock, variable


@frozen
class Typed(Sector):
    """Variables with their guesses, the shocks e and u, and a function that gives the equations."""

    guesses: dict
    rules: Callable
    a: float = parameter(1.0)

    def declarations(self):
        return {name: variable(guess=x) for name, x in self.guesses.items()} | {
            "e": shock(std=0.1),
            "u": shock(std=0.2),
        }

    def equations(self):
        return self.rules(SimpleNamespace(a=self.a, **{name: self.read(name) for name in self.declarations()}))


def typed(rules, **guesses):
    return Economy(toy=Typed(guesses, rules))


@frozen
class Planner(Sector):
    """Growth. With log utility and full depreciation, k = αβ y."""

    alpha: float = parameter(0.33)
    beta: float = parameter(0.96)
    delta: float = parameter(1.0)
    sigma: float = parameter(1.0)

    c = variable(guess=0.4, positive=True)
    k = variable(guess=0.2, positive=True)
    price = variable(guess=2.5, positive=True)
    z = variable(guess=0.0)
    e = shock(std=0.1)
    u = shock(std=0.05)

    def problem(self):
        output = exp(self.z + self.u) * self.k[-1] ** self.alpha
        budget = (self.c + self.k <= output + (1 - self.delta) * self.k[-1]).named("resources")
        utility = isoelastic(self.c, self.sigma)
        return Problem(maximize=utility, discount=self.beta, choose=[self.c, self.k], subject_to={self.price: budget})

    def equations(self):
        return {"technology": Eq(self.z, 0.8 * self.z[-1] + self.e)}


GROWTH_MOD = """
var c k price z; varexo e u;
model;
price = c^(-3);
price = 0.96*price(+1)*(0.33*exp(z(+1) + u(+1))*k^(0.33 - 1) + 0.9);
c + k = exp(z + u)*k(-1)^0.33 + 0.9*k(-1);
z = 0.8*z(-1) + e;
end;
steady_state_model; z = 0; k = (0.33/(1/0.96 - 0.9))^(1/0.67); c = k^0.33 - 0.1*k; price = c^(-3); end;
steady;
"""


def growth():
    """The economy of GROWTH_MOD."""
    return Economy(planner=Planner(delta=0.1, sigma=3.0))


@frozen
class Borrower(Sector):
    """Impatient, so that it borrows up to its limit unless income is high for a while."""

    limit: float = parameter(0.5)

    c = variable(guess=1.0, positive=True)
    debt = variable(guess=0.5)
    price = variable(guess=1.0, positive=True)
    tightness = variable(guess=0.05, positive=True)
    income = given()

    def problem(self):
        constraints = {
            self.price: (self.c + 1.02 * self.debt[-1] <= self.income + self.debt).named("budget"),
            self.tightness: (self.debt <= self.limit).named("debt limit"),
        }
        return Problem(maximize=log(self.c), discount=0.95, choose=[self.c, self.debt], subject_to=constraints)

    def payments(self):
        return {"goods": self.income - self.c, "loans": self.debt - 1.02 * self.debt[-1]}


@frozen
class Lender(Sector):
    """Pays the borrower's income and lends. With `slip`, its accounts are wrong, but only beyond first order."""

    slip: float = parameter(0.0)

    income = variable(guess=1.0)
    e = shock(std=0.005)
    c, debt = given(), given()

    def equations(self):
        return {"income": Eq(self.income, 1 + self.e)}

    def payments(self):
        loans = 1.02 * self.debt[-1] - self.debt + self.slip * (self.income - 1) ** 2
        return {"goods": self.c - self.income, "loans": loans}


def borrowing():
    return Economy(borrower=Borrower(), lender=Lender())


def _floored(v):
    return {
        "demand": Eq(v.gap, v.gap[1] - (v.rate - v.inflation[1] - v.natural)),
        "prices": Eq(v.inflation, 0.99 * v.inflation[1] + 0.1 * v.gap),
        "rule": Eq(v.rate, maximum(0, 0.01 + 1.5 * v.inflation + v.u)),
        "natural rate": Eq(v.natural, 0.002 + 0.8 * v.natural[-1] + v.e),
    }


def floored():
    """Three New Keynesian equations with a zero lower bound."""
    return typed(_floored, gap=0.0, inflation=0.0, rate=0.01, natural=0.01)
