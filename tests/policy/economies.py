"""Small economies whose best policy or welfare is known in closed form."""

from attrs import frozen

from framework import Economy, Eq, Problem, Sector, given, isoelastic, log, parameter, shock, variable
from sectors import AR1

BETA, KAPPA, SIGMA = 0.99, 0.2, 1.0


@frozen
class Curves(Sector):
    """The linear Phillips and IS curves, with a cost push and a natural rate."""

    beta: float = parameter(BETA, above=0, below=1)
    kappa: float = parameter(KAPPA, above=0)
    rho: float = parameter(0.0, at_least=0, at_most=2)

    inflation = variable(rate=True)
    gap = variable()
    push = variable()
    rate = given()
    e_push = shock(std=0.01)
    e_demand = shock(std=0.0)

    def equations(self):
        pi, x = self.inflation, self.gap
        return {
            "Phillips curve": Eq(pi, self.beta * pi[1] + self.kappa * x + self.push),
            "IS curve": Eq(x, x[1] - (self.rate - pi[1] - self.e_demand) / SIGMA),
            "cost push": Eq(self.push, self.rho * self.push[-1] + self.e_push),
        }


@frozen
class LinearRule(Sector):
    phi_inflation: float = parameter(1.5)
    phi_gap: float = parameter(0.0)
    unused: float = parameter(0.5)

    rate = variable(rate=True, label="Policy rate")
    inflation = given()
    gap = given()

    def equations(self):
        return {"rule": Eq(self.rate, self.phi_inflation * self.inflation + self.phi_gap * self.gap)}


def linear(**values):
    return Economy(private=Curves(), monetary=LinearRule()).with_parameters(values)


@frozen
class Consumer(Sector):
    """Eats an endowment."""

    beta: float = parameter(0.95, above=0)
    gamma: float = parameter(1.0, above=0)
    habit: float = parameter(0.0)

    consumption = variable(guess=1, positive=True)
    marginal_utility = variable(guess=1, positive=True)
    income = given()

    def problem(self):
        c = self.consumption
        utility = isoelastic(c - self.habit * c[-1], self.gamma)
        limits = {self.marginal_utility: c <= self.income}
        return Problem(maximize=utility, discount=self.beta, choose=[c], subject_to=limits)


def endowment(**values):
    return Economy(household=Consumer(), income=AR1("income", rho=0.8, std=0.02)).with_parameters(values)


@frozen
class Worker(Sector):
    beta: float = parameter(0.99, above=0, below=1)
    chi: float = parameter(1.0, above=0)

    consumption = variable(guess=1, positive=True)
    hours = variable(guess=1, positive=True)
    marginal_utility = variable(guess=1, positive=True)
    bonds = variable(guess=0)
    inflation = variable(guess=1, positive=True, rate=True)
    wage = given()
    rate = given()
    profits = given()

    def problem(self):
        c, n, b = self.consumption, self.hours, self.bonds
        budget = c + b <= self.wage * n + (1 + self.rate[-1]) * b[-1] / self.inflation + self.profits
        limits = {self.marginal_utility: budget}
        return Problem(maximize=log(c) - self.chi * n**2 / 2, discount=self.beta, choose=[c, n, b], subject_to=limits)

    def equations(self):
        return {"no bonds": Eq(self.bonds, 0)}


@frozen
class Sellers(Sector):
    """Rotemberg prices, whose cost is zero at the gross inflation `costless`."""

    epsilon: float = parameter(6.0)
    cost: float = parameter(60.0)
    costless: float = parameter(1.0)

    wage = variable(guess=0.8, positive=True)
    profits = variable(guess=0.2)
    beta = given()
    hours = given()
    inflation = given()
    productivity = given()
    markup = given()
    marginal_utility = given()

    def equations(self):
        y, drift, lam = self.productivity * self.hours, self.inflation / self.costless, self.marginal_utility
        slope = self.cost * (drift - 1) * drift
        margin = 1 - self.epsilon + self.epsilon * self.markup * self.wage / self.productivity
        return {
            "pricing": Eq(slope, margin + self.beta * (lam * y * slope)[1] / (lam * y)),
            "profits": Eq(self.profits, y * (1 - self.cost / 2 * (drift - 1) ** 2) - self.wage * self.hours),
        }


@frozen
class Taylor(Sector):
    phi: float = parameter(1.5)
    target: float = parameter(1.01, above=0)

    rate = variable(guess=0.02, rate=True, label="Policy rate")
    inflation = given()
    beta = given()

    def equations(self):
        return {"rule": Eq(1 + self.rate, self.target / self.beta * (self.inflation / self.target) ** self.phi)}


def sticky(**values):
    return Economy(
        household=Worker(),
        sellers=Sellers(),
        monetary=Taylor(),
        technology=AR1("productivity", rho=0.9, std=0.01),
        pressure=AR1("markup", rho=0.5, std=0.02),
    ).with_parameters(values)
