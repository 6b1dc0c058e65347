"""A three-equation New Keynesian economy with closed forms, for the tests of observables and analyses."""

import numpy as np
import pandas as pd
from attrs import frozen

from framework import Economy, Eq, Frequency, Scalar, Sector, parameter, shock, variable


@frozen
class Keynesian(Sector):
    beta: Scalar = parameter(0.99)
    slope: Scalar = parameter(0.2)
    stickiness: Scalar = parameter(2.0)  # acts only through slope / stickiness
    phi: Scalar = parameter(1.5)
    inertia: Scalar = parameter(0.6)
    rho: Scalar = parameter(0.8)
    level: Scalar = parameter(2.0)

    gap = variable(guess=0.0)
    inflation = variable(guess=0.0)
    rate = variable(guess=0.0)
    demand = variable(guess=0.0)
    output = variable(guess=2.0)
    e_demand = shock(std=0.01)
    e_cost = shock(std=0.005)
    e_money = shock(std=0.003)

    def equations(self):
        x, p, r, d = self.gap, self.inflation, self.rate, self.demand
        return {
            "demand": Eq(x, x[1] - (r - p[1]) + d),
            "supply": Eq(p, self.beta * p[1] + self.slope / self.stickiness * x + self.e_cost),
            "rule": Eq(r, self.inertia * r[-1] + (1 - self.inertia) * self.phi * p + self.e_money),
            "process": Eq(d, self.rho * d[-1] + self.e_demand),
            "output": Eq(self.output, self.level * (1 + x)),
        }


ECONOMY = Economy(model=Keynesian(), frequency=Frequency(4))
MOD = """
var gap inflation rate demand output; varexo e_demand e_cost e_money; parameters rho; rho = 0.8;
model;
gap = gap(+1) - (rate - inflation(+1)) + demand;
inflation = 0.99 * inflation(+1) + 0.1 * gap + e_cost;
rate = 0.6 * rate(-1) + 0.6 * inflation + e_money;
demand = rho * demand(-1) + e_demand;
output = 2 * (1 + gap);
end;
initval; output = 2; end; steady;
shocks; var e_demand; stderr 0.01; var e_cost; stderr 0.005; var e_money; stderr 0.003; end;
"""


def simulated(periods=40, seed=1, economy=ECONOMY):
    table = economy.solve().simulate(periods, seed=seed, burn=50)
    return table.set_axis(pd.period_range("1990Q1", periods=periods, freq="Q", name="period"))


def joint_law(periods, economy=ECONOMY, past=200):
    """Each variable's loadings on the standardised shocks of the sample and a long past, from the responses alone."""
    solution = economy.solve()
    responses = np.stack([solution.irf(name, periods=past + periods, units="level") for name in economy.shocks], -1)
    ages = past + np.arange(periods)[:, None] - np.arange(past + periods)
    loadings = responses[ages] * (ages >= 0)[..., None, None]
    return {name: loadings[:, :, row].reshape(periods, -1) for row, name in enumerate(economy.variables)}
