"""The options of commands. As in Dynare, most stay in force for the commands that follow."""

import math
import re

from framework.dynare import limits
from framework.dynare.source import Fault, Passage

# Fields of `options_` that go by another name in a command.
FIELDS = {
    "mh_nblck": "mh_nblocks",
    "steadystate.nocheck": "nocheck",
    "forecasts.conf_sig": "conf_sig",
    "lmmcp.status": "lmmcp",
    "bandpass.indicator": "bandpass_filter",
    "dynatol.f": "tolf",
    "dynatol.x": "tolx",
    "solve_tolf": "tolf",
    "solve_tolx": "tolx",
    "simul.maxit": "maxit",
    "steady.maxit": "maxit",
    "impulse_responses.plot_threshold": "irf_plot_threshold",
}
UNKNOWN = "?"


class Options(dict[str, Passage]):
    """Each option's value as it is written, by lower-case name. That of a bare option is empty."""

    def on(self, name: str) -> bool:
        if self.text(name) == UNKNOWN:
            raise Fault(self[name].position(), f"The value that MATLAB gives the option {name} is not known.")
        return name in self and self[name].text.lower() not in ("0", "false", "[]", "''")

    def text(self, name: str, default: str = "") -> str:
        return self[name].text.strip("'\"") if name in self else default

    def number(self, name: str, default: float) -> float:
        if name not in self:
            return default
        try:
            value = float(re.sub("[dD]", "e", self[name].text))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise Fault(self[name].position(), f"The option {name} takes one number here.")
        return value

    def whole(self, name: str, default: int, least: int = 0) -> int:
        value = self.number(name, default)
        if name in self and not (float(value).is_integer() and least <= value <= 100 * limits.PERIODS):
            span = f"{least} to {100 * limits.PERIODS:,}"
            raise Fault(self[name].position(), f"The option {name} takes a whole number from {span}.")
        return int(value)

    def wholes(self, name: str) -> list[int]:
        """Of `4`, `[1 4 8]` or `[1:8]`."""
        found: list[int] = []
        for item in re.findall(r"[^\s,\[\]]+", re.sub(r"\s*:\s*", ":", self.text(name))):
            span = re.fullmatch(r"([0-9]{1,5})(?::([0-9]{1,5}))?", item)
            if not span or int(span[1]) < 1:
                raise Fault(self[name].position(), f"The option {name} takes whole numbers from 1 to 99,999.")
            found += range(int(span[1]), int(span[2] or span[1]) + 1)
        return sorted(set(found))

    def names(self, name: str) -> list[str]:
        """Of `(a, b)`."""
        return list(dict.fromkeys(re.findall(r"\w+", self.text(name))))
