"""ARMA processes, with news shocks and stochastic volatility."""

from collections.abc import Iterable
from typing import Any

from attrs import evolve, field, frozen
from attrs.validators import optional

from framework import Declaration, Eq, Expression, Part, Scalar, WiringError, log, parameter, shock, variable
from sectors.parts import as_tuple, takes
from sectors.processes import LogLinear, responses

LONGEST = 40  # periods of a lag or of news; each is a state variable


@frozen
class _Lag(Part):
    coefficient: Scalar = parameter(label="Coefficient of a lag", period="unknown")


def _lags(kind: str, given: Any) -> tuple[_Lag, ...]:
    """Numbers become the parameters KIND_1, KIND_2 and so on."""
    if len(items := as_tuple(given)) > LONGEST:
        raise WiringError(f"{kind} of ARMA takes at most {LONGEST} lags, but got {len(items)}.")
    values = (item.coefficient if isinstance(item, _Lag) else item for item in items)
    return tuple(_Lag(coefficient=x, names={"coefficient": f"{kind}_{j}"}) for j, x in enumerate(values, 1))


def _ar(given: Any) -> tuple[_Lag, ...]:
    return _lags("ar", given)


def _ma(given: Any) -> tuple[_Lag, ...]:
    return _lags("ma", given)


def _distributed(lags: Iterable[_Lag], x: Expression) -> Scalar:
    return sum(lag.coefficient * x[-j] for j, lag in enumerate(lags, 1))


@frozen
class News(Part):
    """An innovation that everyone learns `horizon` periods before it moves the process."""

    horizon: int = field()
    std: float = field(default=0.01, kw_only=True)

    e_news = shock(std="std")

    @horizon.validator
    def _check(self, _: object, value: object) -> None:
        if isinstance(value, bool) or not isinstance(value, int) or not 1 <= value <= LONGEST:
            raise WiringError(f"The horizon of News is a whole number of periods from 1 to {LONGEST}, not {value!r}.")


@frozen
class Volatility(Part):
    """Stochastic volatility: innovations are multiplied by v, and log v = ρ log v(-1) + e. First order ignores it."""

    rho_volatility: Scalar = parameter(
        0.9, above=-1, below=1, label="Persistence of volatility", symbol=r"\rho_v", period="factor"
    )
    std: float = field(default=0.1, kw_only=True)

    volatility = variable(guess=1, positive=True, unit="index")
    e_volatility = shock(std="std")

    def law_of_motion(self) -> Eq:
        return Eq(log(self.volatility), self.rho_volatility * log(self.volatility[-1]) + self.e_volatility)


@frozen
class ARMA(LogLinear):
    """A process in logs: z = Σ a_j z(-j) + u + Σ m_j u(-j) + the terms in `responds`, with z = log(x/mean).

    The numbers in `ar` and `ma` become the parameters ar_1, ma_1 and so on. The innovation u is the shock e_NAME plus
    whatever `news` announced for today, such as e_NAME_news_4. With `volatility`, each of these is scaled when it is
    drawn by NAME_volatility, whose own shock is e_NAME_volatility.
    """

    ar: tuple[_Lag, ...] = field(default=(0.9,), converter=_ar, kw_only=True)
    ma: tuple[_Lag, ...] = field(default=(), converter=_ma, kw_only=True)
    std: float = field(default=0.01, kw_only=True)
    news: tuple[News, ...] = field(default=(), converter=as_tuple, validator=takes(News), kw_only=True)
    volatility: Volatility | None = field(default=None, validator=optional(takes(Volatility)), kw_only=True)

    def __attrs_post_init__(self) -> None:
        """The parts take their names from the process."""
        news = tuple(evolve(each, names={"e_news": f"e_{self.name}_news_{each.horizon}"}) for each in self.news)
        object.__setattr__(self, "news", news)
        if self.volatility:
            names = {"volatility": f"{self.name}_volatility", "e_volatility": f"e_{self.name}_volatility"}
            object.__setattr__(self, "volatility", evolve(self.volatility, names=names))

    def declarations(self) -> dict[str, Declaration]:
        innovation = shock(std="std", symbol=rf"\varepsilon^{{{self.symbol}}}" if self.symbol else "")
        return super().declarations() | {f"e_{self.name}": innovation}

    def equations(self) -> dict[str, Eq]:
        level, scale = log(self.read(self.name) / self.mean), self.volatility.volatility if self.volatility else 1
        innovation = scale * self.read(f"e_{self.name}") + sum((scale * n.e_news)[-n.horizon] for n in self.news)
        moved = _distributed(self.ar, level) + innovation + _distributed(self.ma, innovation) + responses(self.responds)
        volatility = {"volatility": self.volatility.law_of_motion()} if self.volatility else {}
        return {"law of motion": Eq(level, moved)} | volatility
