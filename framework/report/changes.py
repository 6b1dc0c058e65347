"""How an economy differs from the one that its study describes."""

import math
from collections.abc import Iterator

from framework.economy import Economy, equilibrium_of
from framework.modelling.block import Block
from framework.report.responses import study_of


class Changes:
    """The members and parameter values that were changed since the assembly made the economy."""

    def __init__(self, economy: Economy) -> None:
        build = study_of(economy).shipped
        self.shipped = build() if build else economy
        self._before, self._now = ({b.key: b for b in equilibrium_of(e).system.blocks} for e in (self.shipped, economy))
        before, now = _inputs(self.shipped), _inputs(economy)
        self.values = {name: (before[name], x) for name, x in now.items() if before.get(name, x) != x}
        self.swapped = {key for key, block in self._now.items() if _shape(block) != _shape(self._before.get(key))}

    def sentences(self) -> Iterator[str]:
        yield from (f"{key} was dropped." for key in self._before if key not in self._now)
        for key, block in self._now.items():
            if key not in self._before:
                yield f"{key} ({block.title}) was added."
            elif (was := self._before[key].title) != block.title:
                yield f"{key} is {block.title} in place of {was}."
            elif key in self.swapped:
                yield f"{key} has other equations."
        yield from (f"{name} is {now:.10g} in place of {before:.10g}." for name, (before, now) in self.values.items())


def _inputs(economy: Economy) -> dict[str, float]:
    system, values = equilibrium_of(economy).system, equilibrium_of(economy).model.values
    pairs = zip(system.parameters, map(float, values), strict=True)
    return {p.name: x for p, x in pairs if p.name not in system.calibrated and not p.hidden and not math.isnan(x)}


def _shape(block: Block | None) -> object:
    return block and (block.title, block.equations, block.targets)
