"""What an economy carries so that it can be estimated."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self

from attrs import evolve, field, frozen

from framework.errors import ModelError
from framework.estimation.observables import Observable, as_observables
from framework.estimation.priors import Priors
from framework.estimation.starts import check_start
from framework.modelling.component import Attachment

if TYPE_CHECKING:
    from framework.system.model import Model


def _observables(declared: object) -> tuple[Observable, ...]:
    return as_observables(declared)  # type: ignore[arg-type]


def _sentences(given: Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def _paths(given: Any) -> tuple[tuple[str, tuple[float, ...]], ...]:
    try:
        return tuple((name, tuple(map(float, path))) for name, path in dict(given).items())
    except (TypeError, ValueError):
        raise ModelError(f'`announced` holds a list by shock, such as {{"e_oil": [0, 0.1]}}, not {given!r}.') from None


@frozen
class Estimation(Attachment):
    """Priors by parameter name, and the observables: Dynare's `estimated_params` and `varobs`.

    The first `presample` periods are filtered but not counted. The filter's `initial` state is "stationary". Where a
    series has a unit root it is "diffuse", which is exact (Dynare's `diffuse_filter`), or "wide", a variance of 10
    (`lik_init=2`). Every estimate warns of the `caveats`, such as the options of a .mod file that are not followed, and
    keeps them in its notes. `announced` gives forecasts the paths of shocks that are known in advance (`varexo_det`).
    With `occasionally_binding` the likelihood is the inversion filter's, in which constraints come and go.
    """

    priors: Priors = field(default=Priors({}), converter=Priors)
    observables: tuple[Observable, ...] = field(default=(), converter=_observables)
    presample: int = field(default=0, kw_only=True)
    initial: str = field(default="stationary", kw_only=True)
    announced: tuple[tuple[str, tuple[float, ...]], ...] = field(default=(), kw_only=True, converter=_paths)
    occasionally_binding: bool = field(default=False, kw_only=True)
    caveats: tuple[str, ...] = field(default=(), kw_only=True, converter=_sentences)

    def __attrs_post_init__(self) -> None:
        check_start("initial", self.initial)

    @property
    def _every_row(self) -> bool:
        """Whether empty rows at both ends of the data belong to the sample."""
        return False

    def adapted(self, model: "Model", data: Any) -> tuple["Model", Any]:
        """The model and the data to estimate on. That of a .mod file applies what the file sets in between."""
        return model, data

    def updated(self, **changes: Any) -> Self:
        """With the changes that are not None. The prior of a measurement error leaves with its observable."""
        new = evolve(self, **{name: value for name, value in changes.items() if value is not None})
        if changes.get("priors") is not None:
            return new
        gone = {f"{each.name}.error" for each in self.observables} - {f"{each.name}.error" for each in new.observables}
        return evolve(new, priors={name: prior for name, prior in self.priors.items() if name not in gone})
