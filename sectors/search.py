"""Search and matching in the labour market, after Diamond, Mortensen and Pissarides. A job is one unit of `hours`."""

from attrs import field, frozen

from framework import (
    Eq,
    Expression,
    Inequality,
    Problem,
    Scalar,
    Sector,
    external,
    given,
    individual,
    log,
    parameter,
    variable,
)
from sectors.flows import Flows, with_dividends
from sectors.households.household import Position


@frozen
class Hiring(Sector):
    """Employers post vacancies, pay workers the `wage`, and sell their work to firms at the `labour_price`.

    With u people searching and v vacancies there are m u^ξ v^(1-ξ) matches, so one employer takes the chance of filling
    a vacancy as given. A share ρ of jobs ends each period. A match starts work next period, if it survives, or at once
    with `immediate`. The multiplier on employment is the value of a filled job.
    """

    separation: Scalar = parameter(
        0.08, above=0, below=1, label="Share of jobs that end", symbol=r"\rho_n", period="rate"
    )
    vacancy_cost: Scalar = parameter(0.2, above=0, label="Cost of a vacancy", symbol=r"\kappa_v")
    matching_efficiency: Scalar = parameter(0.65, above=0, label="Efficiency of matching", symbol="m", period="unknown")
    matching_elasticity: Scalar = parameter(0.5, above=0, below=1, label="Searchers' share in matching", symbol=r"\xi")
    labour_force: Scalar = parameter(1.0, above=0, label="Labour force", symbol=r"\bar L")
    immediate: bool = field(default=False, kw_only=True)

    hours = variable(guess=0.85, positive=True, label="Employment", unit="hours", symbol="n")
    vacancies = variable(guess=0.1, positive=True, unit="hours", symbol="v")
    job_value = variable(guess=0.3, positive=True, label="Value of a filled job", unit="goods per hour", symbol="J")
    tightness = variable(guess=0.9, positive=True, label="Vacancies per searcher", unit="ratio", symbol=r"\theta_v")
    filling_rate = variable(guess=0.7, label="Chance of filling a vacancy", unit="per period", symbol="q^v", rate=True)
    finding_rate = variable(guess=0.6, label="Chance of finding a job", unit="per period", symbol="f", rate=True)
    unemployment = variable(guess=0.1, positive=True, label="Unemployment rate", unit="share", symbol="u", rate=True)
    job_advantage = variable(label="Chance of work that last period's job adds", unit="share", symbol="s", rate=True)
    wage = given()
    labour_price = given()
    discount_factor = given()
    home_price = given(default=1)
    matching_shift = given(default=1)

    def trade(self) -> Flows:
        return {
            "labour services": self.labour_price * self.hours,
            "labour": -self.wage * self.hours,
            "goods": -self.home_price * self.vacancy_cost * self.vacancies,
        }

    def problem(self) -> Problem:
        n, survive, matches = self.hours, 1 - self.separation, self.filling_rate * self.vacancies
        hired = matches if self.immediate else survive * matches[-1]
        return Problem(
            maximize=sum(self.trade().values()),
            discount=self.discount_factor[1],
            choose=[n, self.vacancies],
            subject_to={self.job_value: Eq(n, survive * n[-1] + hired).named("employment")},
        )

    def equations(self) -> dict[str, Eq]:
        survive, theta = 1 - self.separation, self.tightness
        searchers = self.labour_force - (survive * self.hours[-1] if self.immediate else self.hours)
        finds = self.finding_rate if self.immediate else self.finding_rate[-1]
        return {
            "tightness": Eq(theta * searchers, self.vacancies),
            "matching": Eq(
                self.filling_rate, self.matching_shift * self.matching_efficiency * theta**-self.matching_elasticity
            ),
            "job finding": Eq(self.finding_rate, theta * self.filling_rate),
            "unemployment": Eq(self.unemployment, 1 - self.hours / self.labour_force),
            "advantage of a job": Eq(self.job_advantage, survive * (1 - finds)),
        }

    def requires(self) -> dict[str, Inequality]:
        return {
            "a chance of filling a vacancy below one": self.filling_rate < 1,
            "a chance of finding a job below one": self.finding_rate < 1,
        }

    def payments(self) -> Flows:
        return with_dividends(self.trade())


@frozen
class NashBargaining(Sector):
    """Each period a worker and an employer choose the wage that maximises S^η J^(1-η), the product of their surpluses.

    A job is worth S to the worker: the wage, less the benefit and the `value_of_time` that it forgoes, now and for as
    long as it adds to the chance of being in work. The family pays the benefit to its own members, so no payment shows.
    """

    bargaining_power: Scalar = parameter(0.5, above=0, below=1, label="Workers' bargaining power", symbol=r"\eta_w")
    benefit: Scalar = parameter(0.4, at_least=0, label="Unemployment benefit", symbol="b^u")

    wage = variable(guess=0.75, positive=True, unit="goods per hour", symbol="w")
    worker_surplus = variable(guess=0.3, positive=True, label="Worker's surplus", unit="goods per hour", symbol="S")
    job_value = given()
    job_advantage = given()
    discount_factor = given()
    value_of_time = given(default=0)

    def problem(self) -> Problem:
        own, power = individual("wage"), self.bargaining_power
        raised = own - self.wage
        product = power * log(self.worker_surplus + raised) + (1 - power) * log(self.job_value - raised)
        return Problem(maximize=product, choose=[own], symmetry={own: self.wage})

    def equations(self) -> dict[str, Eq]:
        later: Expression = (self.discount_factor * self.job_advantage * self.worker_surplus)[1]
        return {"worker's surplus": Eq(self.worker_surplus, self.wage - self.benefit - self.value_of_time + later)}


@frozen
class LabourExchange(Hiring):
    """`Hiring` that steps in between households that dislike work and those who bought their hours.

    Employers now decide how much households work, so the households' choice of hours gives their `value_of_time`
    instead. Each holds a `WageRent`, through which it receives the rest of the wage.
    """

    _stands_before = ({"hours": "hours_worked", "labour_price": "value_of_time"}, {"labour services": "labour"})

    value_of_time = variable(guess=0.6, positive=True, unit="goods per hour", symbol="w^r")
    wage_rent = variable(label="Wage less the value of time", unit="goods per hour", symbol="w^s")
    hours_worked = given()

    def equations(self) -> dict[str, Eq]:
        return super().equations() | {
            "hours worked": Eq(self.hours_worked, self.hours),
            "wage rent": Eq(self.wage_rent, self.wage - self.value_of_time),
        }


@frozen
class WageRent(Position):
    """What a job pays above the value of time. The household cannot earn more of it by wishing to work more."""

    wage_rent = given()
    hours = given()

    def receipts(self) -> Flows:
        return {"labour": self.wage_rent * external(self.hours)}
