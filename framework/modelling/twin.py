"""A second copy of an economy that runs beside it, such as the one with flexible prices."""

from collections.abc import Mapping, Sequence

from attrs import evolve, field, fields, frozen

from framework.errors import WiringError, nearest, warn
from framework.modelling.block import Block
from framework.modelling.component import Component, Extension
from framework.modelling.declarations import PARAMETER
from framework.modelling.emission import markets_of
from framework.modelling.part import Part, family
from framework.modelling.symbols import dated


@frozen(init=False)
class Twin(Extension):
    """The economy again under names that end in `suffix`, with some sectors swapped or (as None) left out.

    `Twin("_flex", pricing=FlexiblePrices())` gives `output_flex`. The twin has stocks of its own and meets the same
    shocks. It has no parameters of its own: it shares the economy's, and a sector that is swapped in takes the
    parameters that bear the same name in the sector it replaces. It follows every later `replace`.
    """

    suffix: str
    swaps: dict[str, Component | None] = field(hash=False)

    def __init__(self, suffix: str, /, **swaps: Component | None) -> None:
        if not (isinstance(suffix, str) and suffix):
            raise WiringError(f'A twin takes the suffix of its names first, as in Twin("_flex"), but got {suffix!r}.')
        for key, swap in swaps.items():
            if not isinstance(swap, Component | None):
                hint = f" Did you mean {swap.__name__}()?" if isinstance(swap, type) else ""
                raise WiringError(f"In a twin, {key}= must be a sector or None, but is {swap!r}.{hint}")
        self.__attrs_init__(suffix, swaps)

    def extend(self, key: str, blocks: Sequence[Block]) -> list[Block]:
        originals = {block.key: block for block in blocks if block.variables or block.payments}
        for name, swap in self.swaps.items():
            if swap is None and name not in originals:
                raise WiringError(
                    f"The twin {key!r} leaves out {name!r}, which is no sector.{nearest(name, originals)}"
                )
        swapped = {name: self._swapped(name, swap, originals.get(name)) for name, swap in self.swaps.items() if swap}
        bare = {name: evolve(block, shocks=(), parameters=()) for name, block in originals.items()}
        candidates = [block for name, block in bare.items() if name not in self.swaps]
        copies = self._endogenous(candidates, [*swapped.values(), *(bare[n] for n in self.swaps if n in bare)])
        copies += swapped.values()
        # A sector that was left out takes its names with it: the twin must not fall back on the original's.
        left = [originals[name] for name in self.swaps if name in originals]
        names = {v.name: v.name + self.suffix for block in (*copies, *left) for v in block.variables}
        markets = {market: market + self.suffix for block in copies for market in markets_of(block)}
        twins = (block.renamed(names, markets=markets).keyed(block.key + self.suffix) for block in copies)
        known = {v.name for block in blocks for v in block.variables}
        origins = {new: old for old, new in names.items() if old in known}
        return [*blocks, *(self._starting_at(origins, twin) for twin in twins)]

    @staticmethod
    def _starting_at(origins: Mapping[str, str], twin: Block) -> Block:
        """Where there are several steady states, the twin must find the one beside the economy's."""
        starts = tuple((dated(v.name), dated(origins[v.name])) for v in twin.variables if v.name in origins)
        return evolve(twin, formulas=twin.formulas + starts, in_twin=True)

    def _swapped(self, name: str, swap: Component, original: Block | None) -> Block:
        block = swap.emit(name)
        known = {full: p.name for p in (original.parameters if original else ()) for full in (p.name, p.alias)}
        shared = {p.name: known[p.name] for p in block.parameters if p.name in known}
        if original and isinstance(swap, Part):
            self._warn_if_overruled(swap, block, {p.name: p.value for p in original.parameters}, shared)
        own = {p.name: name + self.suffix + p.name.removeprefix(name) for p in block.parameters if p.name not in known}
        shocks = {shock.name for shock in (original.shocks if original else ())}
        block = evolve(
            block,
            parameters=tuple(evolve(p, alias="") for p in block.parameters if p.name in own),
            shocks=tuple(shock for shock in block.shocks if shock.name not in shocks),
        )
        return block.renamed({}, shared | own)

    @staticmethod
    def _warn_if_overruled(swap: Part, block: Block, values: Mapping[str, float], shared: Mapping[str, str]) -> None:
        """A value that the user gave to a swapped sector is lost if the parameter is shared."""
        declared = [(part, a) for part in family(swap) for a in fields(type(part)) if PARAMETER in a.metadata]
        chosen = {getattr(part, a.name) for part, a in declared if getattr(part, a.name) != a.default}
        for p in block.parameters:
            if p.name in shared and p.value in chosen and p.value != values[shared[p.name]]:
                warn(
                    f"The twin shares {shared[p.name]} with the economy, so its own value of {p.value:g} is not used. "
                    "To give it a parameter of its own, rename that with names=."
                )

    @staticmethod
    def _endogenous(candidates: list[Block], changed: list[Block]) -> list[Block]:
        """The blocks that pay, or that a changed block reaches. The rest are driving processes, which are shared."""
        reached = [block for block in candidates if markets_of(block)]
        waiting = [(block, set(block.reads())) for block in candidates if not markets_of(block)]
        while True:
            moved = {variable.name for block in (*changed, *reached) for variable in block.variables}
            more = [block for block, reads in waiting if reads & moved]
            if not more:
                keys = {block.key for block in reached}
                return [block for block in candidates if block.key in keys]
            reached += more
            waiting = [(block, reads) for block, reads in waiting if not reads & moved]
