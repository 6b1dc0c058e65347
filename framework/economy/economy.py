"""The economy: its calls come from one class for each kind of question."""

from framework.economy.designing import Designing
from framework.economy.diagnosing import Diagnosing
from framework.economy.estimating import Estimating
from framework.economy.inference import Inference
from framework.economy.transitions import Transitions
from framework.system.display import economy_html


class Economy(Diagnosing, Transitions, Inference, Estimating, Designing):
    """Sectors wired by name: `Economy(household=Household(), firm=Firm(), ...)`.

    A member may also be a `Target`, a `Correlation`, a `Twin`, or a number that sectors share. An economy is
    immutable and can be pickled.
    """

    def _repr_html_(self) -> str:
        return economy_html(self._model.system)
