"""The class that users call. It holds signatures and their documentation; the work is done in the layers below.

What a first impulse response does not need is imported by the method that does.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NoReturn, Self, overload

from framework.economy import reworking
from framework.economy.composition import Composition
from framework.economy.frequency import at_frequency
from framework.errors import ModelError
from framework.estimation.postestimation.bands import QUANTILES, Names
from framework.modelling.features import Feature
from framework.modelling.wiring import Member
from framework.solution import description, labelled
from framework.solution.audit import Audit, audit
from framework.solution.equilibrium import Equilibrium
from framework.solution.growth import growth_table
from framework.solution.paths.schedule import Schedule
from framework.solution.solution import Solution, parameter_values
from framework.system.display import economy_html

if TYPE_CHECKING:
    from pandas import DataFrame, Series

    from framework.estimation import Estimation, Observable, Posterior, Prior
    from framework.estimation.likelihood import Likelihood
    from framework.estimation.matching.distance import Match
    from framework.estimation.postestimation.identification import Identification
    from framework.estimation.postestimation.sensitivity import Sensitivity
    from framework.estimation.postestimation.smoothing import History
    from framework.estimation.samplers import Sampler
    from framework.estimation.sampling.mode import Mode
    from framework.modelling.typeset import Conditions
    from framework.policy.households import Households
    from framework.policy.losses import Loss, Variances
    from framework.policy.rules import Optimum
    from framework.policy.trials import Ranges, Trials
    from framework.solution.diagnosis.check import Check
    from framework.solution.piecewise.solution import PiecewiseSolution
    from framework.solution.second_order_solution import SecondOrderSolution
    from framework.solution.third_order_solution import ThirdOrderSolution
    from framework.system.function import Array
    from framework.system.system import System

    Observables = Iterable[Observable | str] | None


class Economy:
    """Sectors wired by name: `Economy(household=Household(), firm=Firm(), ...)`.

    A member may also be a `Target`, a `Correlation`, a `Twin`, or a number that sectors share. An economy is
    immutable and can be pickled.

    Where a call takes `data`, that is a table, a file or a list of them. `observables` and `priors` default to those
    of the attached `Estimation`. Where there is none, each column is the variable of its name.
    """

    _composition: Composition

    def __init__(self, /, **members: Member | float) -> None:
        vars(self).update(_composition=Composition.of(members))

    # What it is made of

    @property
    def sectors(self) -> Mapping[str, Any]:
        """The sectors, targets and other members by key, holding the current parameter values."""
        return self._composition.current_members()

    @property
    def features(self) -> tuple[str, ...]:
        """The names of its features, however it came by them."""
        return reworking.features_of(self._composition)

    @property
    def variables(self) -> tuple[str, ...]:
        return self._equilibrium.variables

    @property
    def shocks(self) -> tuple[str, ...]:
        return tuple(self._equilibrium.system.shock_index)

    @property
    def parameters(self) -> Series:
        """Every parameter by full name. If some are calibrated, this finds the steady state."""
        found = self._equilibrium
        return parameter_values(
            found.system, found.with_slack().point if found.system.calibrated else found.model.values
        )

    @property
    def estimation(self) -> Estimation | None:
        """The priors and observables that the economy carries, if any."""
        from framework.estimation import Estimation

        return self._equilibrium.attached(Estimation)

    def describe(self) -> DataFrame:
        """Each variable, shock and parameter by name, with its kind, label, unit, value and owner.

        The value of a variable is its steady state, and that of a shock its standard deviation.
        """
        return description.describe(self._equilibrium.with_slack())

    def equations(self, sector: str | None = None) -> Conditions:
        """The equations of all sectors or of one, by "sector: label", as SymPy objects. A notebook typesets them."""
        return description.equations(self._equilibrium, sector)

    # Other economies

    def add(self, *features: Feature) -> Self:
        """A new economy with these features, such as `features.banking()`, and with all that they need.

        The order does not matter. A sector or a target of the economy's own wins over a feature's.
        """
        return self._of(reworking.add(self._composition, features))

    def without(self, *features: str | Feature | Callable[..., Feature]) -> Self:
        """A new economy without these features, or those of these names, and without all that cannot stand alone."""
        return self._of(reworking.without(self._composition, features))

    def at_frequency(self, periods_per_year: int) -> Self:
        """The same economy with 1, 2, 4 or 12 periods in a year. A warning lists the values that were not converted."""
        return self._of(at_frequency(self._composition, periods_per_year))

    def replace(self, /, **members: Member | float | None) -> Self:
        """A new economy with these members swapped in; a new key adds one, and None drops one."""
        return self._of(self._composition.replace(members))

    def with_parameters(self, values: Mapping[str, float]) -> Self:
        """A new economy with these values, keyed "sector.name", "shock.std" or by a bare name that is unique.

        Calibrated parameters follow. Nothing is derived again.
        """
        return self._of(self._composition.with_parameters(values))

    def hold_calibration(self, *, reference_levels: bool = False) -> Self:
        """The same economy without its targets, so that a change of policy leaves calibrated parameters as they are.

        With `reference_levels`, the `steady(x)` in rules also stay where they are now, instead of moving to the new
        steady state.
        """
        return self._of(self._composition.hold_calibration(reference_levels))

    # Solving

    def steady_state(self) -> Series:
        """The steady state by variable, whether or not the economy has a unique solution around it."""
        system, point = self._equilibrium.system, self._equilibrium.point
        return labelled.series(point[system.offset :][system.shown], self.variables, "steady state")

    def trends(self) -> DataFrame:
        """The balanced growth path: each variable's exponent on each declared `Trend`, and its gross growth."""
        return growth_table(*self._at_rest())

    @overload
    def solve(self, order: Literal[2]) -> SecondOrderSolution: ...
    @overload
    def solve(self, order: Literal[3]) -> ThirdOrderSolution: ...
    @overload
    def solve(self, order: Literal[1] = 1, *, occasionally_binding: Literal[True]) -> PiecewiseSolution: ...
    @overload
    def solve(self, order: int = 1, *, occasionally_binding: bool = False) -> Solution: ...
    def solve(self, order: int = 1, *, occasionally_binding: bool = False) -> Solution:
        """The perturbation solution around the steady state, of first order or (with pruning) of second or third.

        It keeps every constraint as it is in the steady state. With `occasionally_binding` the solution is piecewise
        linear instead, as in OccBin: inequalities go slack, and floors and ceilings bind.
        """
        return self._equilibrium.solve(order, occasionally_binding)

    def transition(
        self,
        shocks: Mapping[str, Schedule] | None = None,
        periods: int = 300,
        *,
        surprise: bool | Sequence[str] = False,
        parameters: Mapping[str, Schedule] | None = None,
        initial: Mapping[str, float | Mapping[int, float]] | None = None,
        terminal: Mapping[str, float] | None = None,
        pegs: Mapping[str, Schedule] | None = None,
        frees: Mapping[str, str] | None = None,
        binding: bool | Sequence[str] = False,
        ending: str = "steady",
        trend: bool = False,
    ) -> DataFrame:
        """The nonlinear perfect-foresight path in levels, periods 1..n by variable, or a PathError.

        A schedule is a list for periods 1, 2, ..., or {period: value}, or one number for period 1. All is known in
        period 1, except the shocks that `surprise` names (True: all of them), which are learnt when they strike.

        `parameters` take new values and keep the last, so that the path ends in a new steady state. `initial` gives
        variables and shocks before period 1, each as one level or as {0: level, -1: level, ...}. `terminal` gives
        levels after the last period. `pegs` hold variables at given levels, while the rule that sets each gives way,
        or else the equation or shock that `frees` names for it. An inequality goes slack where its multiplier would
        turn negative, unless `binding` names it (True: all of them).

        After `periods` the economy is taken to be in its steady state, as in Dynare, or with `ending="linear"` to
        follow its first-order solution, which needs far fewer periods. A warning says if they are too few. With
        `trend`, the variables grow with the economy's declared trends, which are one in period 0.
        """
        from framework.solution.paths.perfect_foresight import transition

        return transition(
            self._equilibrium,
            shocks,
            periods,
            surprise=surprise,
            parameters=parameters,
            initial=initial,
            terminal=terminal,
            pegs=pegs,
            frees=frees,
            binding=binding,
            ending=ending,
            trend=trend,
        )

    def audit(self, path: DataFrame | None = None) -> Audit:
        """Check that the payments of each sector and each market sum to zero.

        This is done in the steady state and along every linear response, or along a `path` that `transition` gave.
        """
        from framework.solution.paths.audit import audit_path

        found = self._equilibrium
        return (
            audit(found.system, found.point, found.rule) if path is None else audit_path(found.model, found.point, path)
        )

    def national_accounts(self) -> DataFrame:
        """GDP by spending and GDP by income in the steady state, by sector and in total, derived from the payments."""
        from framework.solution.national_accounts import national_accounts

        return national_accounts(*self._at_rest())

    def balance_sheets(self) -> DataFrame:
        """What each sector owns (positive) and owes (negative) in the steady state, and its net worth."""
        from framework.solution.national_accounts import balance_sheets

        return balance_sheets(*self._at_rest())

    def check(self) -> Check:
        """Examine the structure, the steady state, the roots and the accounts. A fault is reported, not raised."""
        from framework.solution.diagnosis.check import check

        return check(self._equilibrium, self._composition.members)

    # Data

    def likelihood(
        self,
        data: Any,
        names: Sequence[str],
        *,
        observables: Iterable[Observable | str] | None = None,
        presample: int = 0,
        initial: str = "stationary",
        occasionally_binding: bool = False,
    ) -> Likelihood:
        """A fast function from values of the parameters `names` to the log-likelihood, -inf without a unique solution.

        `data` has a column for each observed variable, in the model's units, with NaN for gaps. With `observables` it
        holds their sources instead. `presample` and `initial` are as in `Estimation`, but never taken from the
        economy's: of that, only the measurement errors of variables that are observed as they stand count here.
        With `occasionally_binding` it is the inversion filter's, in which constraints come and go.
        """
        from framework.estimation import confrontation
        from framework.estimation.inversion_likelihood import InversionLikelihood

        found = self._equilibrium.with_slack() if occasionally_binding else self._equilibrium
        linear = confrontation.likelihood(found, data, names, observables, presample, initial)
        return InversionLikelihood.of(linear) if occasionally_binding else linear

    def observe(self, data: object, *, observables: Observables = None) -> DataFrame:
        """The data as the likelihood sees them: a column for each observable, after its steps."""
        from framework.estimation import confrontation

        return confrontation.observe(self._equilibrium, data, observables)

    def smooth(self, data: object, *, observables: Observables = None, initial: str | None = None) -> History:
        """Smoothed shocks and variables, and the historical decomposition. `initial` is as in `Estimation`."""
        from framework.estimation import confrontation

        return confrontation.smooth(self._equilibrium, data, observables, initial)

    def forecast(
        self,
        data: object,
        periods: int = 12,
        *,
        observables: Observables = None,
        given: Mapping[str, Any] | None = None,
        shocks: Names = None,
        variables: Names = None,
        quantiles: Iterable[float] = QUANTILES,
        initial: str | None = None,
        announced: Mapping[str, Any] | None = None,
    ) -> DataFrame:
        """The periods after the data by (variable, statistic), in levels: the "mean" and quantiles such as "5%".

        `given` fixes paths, as a list from the first period (None leaves one free) or a dict by period. All shocks
        bring them about, each as far as is likely, unless `shocks` names those that may. `announced` gives paths
        of shocks that are foreseen from the first period on. It and `initial` replace those of the `Estimation`.
        """
        from framework.estimation import confrontation

        return confrontation.forecast(
            self._equilibrium, data, periods, observables, given, shocks, variables, quantiles, initial, announced
        )

    def identification(
        self, parameters: Sequence[str] | None = None, *, observables: Observables = None, lags: int | None = None
    ) -> Identification:
        """Whether the observables could tell these parameters apart near their values. No data are needed."""
        from framework.estimation import confrontation

        return confrontation.identification(self._equilibrium, parameters, observables, lags)

    def sensitivity(
        self,
        priors: Mapping[str, Prior] | None = None,
        *,
        draws: int = 2048,
        seed: int = 0,
        workers: Any = None,
        progress: bool | None = None,
    ) -> Sensitivity:
        """Which parameters decide whether there is a unique solution, over draws from the priors.

        `workers` is a number of local processes, a Dask address or a Dask client, as in `estimate`.
        """
        from framework.estimation import confrontation

        return confrontation.sensitivity(self._equilibrium, priors, draws, seed, workers, progress)

    def estimate(
        self,
        data: Any,
        *,
        priors: Mapping[str, Prior] | None = None,
        observables: Iterable[Observable | str] | None = None,
        presample: int | None = None,
        initial: str | None = None,
        occasionally_binding: bool | None = None,
        sampler: str | Sampler | None = None,
        draws: int = 20_000,
        effective_draws: int | None = None,
        chains: int = 2,
        warmup: int | None = None,
        thin: int = 1,
        particles: int = 2000,
        starts: int = 4,
        mode: Mode | None = None,
        seed: int = 0,
        out: str | os.PathLike[str] | None = None,
        workers: Any = None,
        progress: bool | None = None,
    ) -> Posterior:
        """The posterior of the parameters that have priors, given a table or a file of `data`.

        `priors`, `observables`, `presample`, `initial` and `occasionally_binding` replace those of the economy's
        `Estimation`.

        - "mixture", the default `sampler`, searches for the posterior's peaks from several `starts`, unless it is given
          an earlier result's `mode`. It fits itself to them for `warmup` steps. Each of its `chains` then takes `draws`
          steps within and between the peaks, keeping every `thin`th; or goes on until all are worth `effective_draws`.
        - "metropolis" takes the same options. Its chains tune themselves around the mode.
        - "smc" moves `particles` from the prior to the posterior, and needs no mode.
        - "mode" stops at the mode.

        The run is saved as it goes in the folder `out`; the same call continues it. `workers` is a number of local
        processes, or a Dask address or client. The draws depend on the `seed` and not on the workers.
        """
        from framework.estimation import Estimation
        from framework.estimation.fitting import estimate
        from framework.estimation.run import Options

        options = Options(
            sampler=sampler,
            draws=draws,
            effective_draws=effective_draws,
            chains=chains,
            warmup=warmup,
            thin=thin,
            particles=particles,
            starts=starts,
            mode=mode,
            seed=seed,
            out=out,
            workers=workers,
            progress=progress,
        )
        carried = self.estimation or Estimation()
        estimation = carried.updated(
            priors=priors,
            observables=observables,
            presample=presample,
            initial=initial,
            occasionally_binding=occasionally_binding,
        )
        found = self._audited()
        return estimate(found.model, data, estimation, options, found.periods_per_year)

    def compare_moments(
        self,
        data: object,
        *,
        observables: Observables = None,
        hp: float | None = None,
        reference: str | None = None,
        lags: int = 1,
        order: int = 1,
        samples: int = 1000,
        level: float = 0.9,
        seed: int = 0,
    ) -> DataFrame:
        """Standard deviations, relative volatilities, correlations and autocorrelations, by (statistic, series).

        Beside the "data" stand the "model", which is the mean of `samples` simulations with the data's length, gaps and
        filters, the band from "lower" to "upper" that holds `level` of them, and a two-sided "p_value". `hp` gives
        every series that filter. Ratios and correlations are with `reference`: by default output, or else the first.
        """
        from framework.estimation import confrontation
        from framework.estimation.matching.business_cycle import business_cycle_table

        drawn = confrontation.samples(self._audited(), data, observables, hp, order)
        return business_cycle_table(drawn, reference, lags, samples, level, seed)

    def match_moments(
        self,
        data: object,
        parameters: Ranges | Sequence[str],
        moments: Sequence[str] | None = None,
        *,
        observables: Observables = None,
        hp: float | None = None,
        method: str = "gmm",
        order: int = 1,
        weighting: str = "diagonal",
        errors: str = "model",
        centred: bool = True,
        lags: int | None = None,
        multiple: int = 10,
        starts: int = 1,
        seed: int = 0,
    ) -> Match[Self]:
        """Estimate `parameters`, names or {name: (low, high)}, by the method of moments, with errors and a test of fit.

        `moments` read like "output", "output^2" and "output*hours(-1)"; products are of deviations from the means if
        `centred`. The default is means, covariances and first autocovariances. "gmm" takes the model's exact moments,
        and "smm" those of `multiple` simulated samples like the data. `weighting` is "diagonal", "optimal" or
        "identity". The moments' `errors` come from samples of the "model" at a first estimate, or from the "data", by
        Newey and West's covariance with `lags`.
        """
        from framework.estimation import confrontation
        from framework.estimation.matching.moments import match_moments

        drawn = confrontation.samples(self._audited(), data, observables, hp, order, parameters)
        how: dict[str, Any] = {"method": method, "stages": [weighting], "errors": errors, "centred": centred}
        return match_moments(
            drawn, self.with_parameters, moments, lags=lags, multiple=multiple, starts=starts, seed=seed, **how
        )

    def match_responses(
        self,
        responses: Mapping[str, DataFrame],
        parameters: Ranges | Sequence[str],
        *,
        errors: Mapping[str, DataFrame] | list[Mapping[str, DataFrame]] | None = None,
        sizes: Mapping[str, float] | None = None,
        units: str = "percent",
        weighting: str = "diagonal",
        starts: int = 1,
        seed: int = 0,
    ) -> Match[Self]:
        """Estimate `parameters` by matching first-order impulse responses to `responses`, a table for each shock.

        The tables are as `irf` gives them, with NaN for what is not matched. A shock is one standard deviation unless
        `sizes` has it. `errors` is a list of draws of `responses`, such as a VAR's bootstrap, or else their standard
        errors, which then count as independent. Without it, all weigh the same and there are no errors and no test.
        """
        from framework.estimation.matching.responses import match_responses

        how: dict[str, Any] = {"errors": errors, "sizes": sizes, "units": units, "weighting": weighting}
        found = self._audited()
        return match_responses(found, self.with_parameters, responses, parameters, starts=starts, seed=seed, **how)

    # Policy

    def loss(self, loss: Loss) -> float:
        """The value of a `Variances`, `SquaredPath` or `Welfare` loss under the policy as it stands."""
        from framework.policy import rules

        found = self._audited()
        return rules.evaluate(loss, found.system, found.point)

    def optimize(self, loss: Loss, bounds: Ranges, *, starts: int = 4, seed: int = 0) -> Optimum[Self]:
        """The coefficients within `bounds`, as {"phi": (1, 5)}, that minimise a loss and give a unique solution."""
        from framework.policy import rules

        return rules.optimize(self._trials(bounds), loss, starts, seed, self.with_parameters)

    def frontier(
        self, first: Loss, second: Loss, bounds: Ranges, *, points: int = 12, starts: int = 2, seed: int = 0
    ) -> DataFrame:
        """Up to `points` rules that no other beats on both losses: the two losses, then the coefficients."""
        from framework.policy import rules

        return rules.frontier(self._trials(bounds), first, second, points, starts, seed)

    def compare_policies(
        self,
        loss: Variances | Mapping[str, float],
        *,
        instrument: str | Sequence[str],
        discount: float | str,
        bounds: Ranges | None = None,
        rule: str | Sequence[str] | None = None,
    ) -> DataFrame:
        """Commitment, discretion, the best simple rule within `bounds` and the present rule, under one quadratic loss.

        The columns are the unconditional loss, the discounted loss per period from the steady state, and standard
        deviations. `attrs["coefficients"]` is the best rule. The planners take the place of the sector that owns the
        instrument, or of the one whose key is `rule`.
        """
        from framework.policy import comparison
        from framework.policy.discretion import Discretion

        planner = Discretion(loss, instrument=instrument, discount=discount)
        discretion = self.replace(**comparison.swap(self._equilibrium.system, planner, rule))
        best = None if bounds is None else self.optimize(planner.loss, bounds)  # type: ignore[arg-type]
        rules = {"best simple rule": best.economy._equilibrium} if best else {}
        table = comparison.compare(planner, discretion._equilibrium, rules | {"present rule": self._audited()})
        table.attrs["coefficients"] = best.coefficients.to_dict() if best else {}
        return table

    def determinacy_map(self, bounds: Ranges, *, points: int = 31) -> DataFrame:
        """On a grid over two parameters: "unique", "indeterminate", "explosive" or "no steady state"."""
        from framework.policy import determinacy

        return determinacy.determinacy_map(self._trials(bounds), points)

    def welfare(self, households: Households = None) -> DataFrame:
        """Each household's welfare at second order: in the steady state, conditional on it, and unconditional.

        By default the households are the sectors that look ahead and choose consumption. Name others by key, or as
        {key: the variable that it consumes}.
        """
        from framework.policy import welfare

        found = self._audited()
        return welfare.welfare_table(found.system, found.point, households)

    def compare_welfare(self, others: Mapping[str, Economy], households: Households = None) -> DataFrame:
        """What each household gains by moving from this economy to each of `others`, in percent of its consumption.

        The conditional gain starts from this economy's steady state, so it counts the transition.
        """
        from framework.policy import welfare

        if not (isinstance(others, Mapping) and others and all(isinstance(x, Economy) for x in others.values())):
            raise ModelError(f"compare_welfare takes a dict from labels to economies, but got {others!r}.")
        found = self._audited()
        solved = {label: (other._equilibrium.system, other._equilibrium.point) for label, other in others.items()}
        return welfare.gains((found.system, found.point), solved, households)

    @property
    def _equilibrium(self) -> Equilibrium:
        return self._composition.equilibrium

    def _of(self, composition: Composition) -> Self:
        new = object.__new__(type(self))
        vars(new).update(_composition=composition)
        return new

    def _at_rest(self) -> tuple[System, Array]:
        """For what describes the steady state, in which an inequality may then be slack."""
        found = self._equilibrium.with_slack()
        return found.system, found.point

    def _audited(self) -> Equilibrium:
        self._equilibrium.warn_of_leaks()
        return self._equilibrium

    def _trials(self, bounds: Ranges) -> Trials:
        from framework.policy.trials import Trials

        found = self._audited()
        return Trials(found.model, found.point, bounds)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("An economy is immutable: replace and with_parameters give a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        system = self._equilibrium.system
        keys = ", ".join(block.key for block in system.blocks if block.equations)
        notes = "".join(f"\n{note}" for note in self._composition.lineage.notes)
        return f"<Economy of {keys}: {len(system.shown)} variables, {len(system.shocks)} shocks>{notes}"

    def _repr_html_(self) -> str:
        return economy_html(self._equilibrium.system)


def equilibrium_of(economy: Economy) -> Equilibrium:
    """The one way into an economy for the packages above it: its system, steady state, solution and attachments."""
    return economy._equilibrium


def notes_of(economy: Economy) -> tuple[str, ...]:
    """What came or went unasked when features were added or taken out."""
    return economy._composition.lineage.notes
