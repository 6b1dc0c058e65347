"""What is allowed in an economy, but is more often a slip than meant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches

from framework.errors import listing
from framework.modelling import symbols
from framework.modelling.block import Block


def doubts(blocks: Sequence[Block]) -> list[str]:
    """A sentence for each, from blocks whose inputs are not yet resolved."""
    reads = {block.key: block.reads() for block in blocks}
    read = {name for names in reads.values() for name in names}
    return [*_near_misses(blocks, reads, read), *_idle_numbers(blocks, read), *misdated_stocks(blocks)]


def misspelling(name: str, others: Iterable[str]) -> str | None:
    """The one of `others` that differs from `name` by a letter or so, if any does. Numbers tell names apart."""
    near = (other for other in others if other[:2] == name[:2] and abs(len(other) - len(name)) < 3)
    similar = sorted(other for other in near if _family(other) == _family(name))
    return next(iter(get_close_matches(name, similar, n=1, cutoff=0.9)), None)


def _family(name: str) -> tuple[str, str]:
    """What a slip leaves as it is: the first letters, and the digits."""
    return name[:2], "".join(filter(str.isdigit, name))


def _near_misses(blocks: Sequence[Block], reads: dict[str, list[str]], read: set[str]) -> Iterator[str]:
    """An input with a default would hide a misspelt owner."""
    owned = {name for block in blocks for name in block.owns()}
    parameters = {parameter.name for block in blocks for parameter in block.parameters}
    known = owned | {name.rpartition(".")[2] for name in parameters}
    unread: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name in (owned | {name for name in parameters if "." not in name}) - read:
        unread[_family(name)].append(name)
    for block in blocks:
        for name in block.defaults:
            if name in reads[block.key] and name not in known and (other := misspelling(name, unread[_family(name)])):
                yield f"{block.key!r} finds no {name!r} and uses its default, while nobody reads {other!r}."


def _idle_numbers(blocks: Sequence[Block], read: set[str]) -> Iterator[str]:
    """`Economy(..., beta=0.9)` looks as if it set a sector's beta."""
    parameters = [parameter.name for block in blocks for parameter in block.parameters]
    for block in blocks:
        if block.title == "Constant" and block.key not in read:
            namesakes = [name for name in parameters if name.partition(".")[2] == block.key]
            if namesakes:
                yield f"Nothing reads {block.key!r}. It does not set {listing(namesakes)}: use with_parameters."


def misdated_stocks(blocks: Sequence[Block]) -> Iterator[str]:
    """Stocks are dated end of period, so what is carried over must appear with a lag."""
    lagged = {a.name for block in blocks for a in block.atoms if a.date < 0}
    for block in blocks:
        choices = set(block.objective.choices) - set(block.objective.contingent) if block.objective else ()
        ahead = [a.name for a in symbols.atoms(*choices) if a.date > 0]
        stocks = [variable.name for variable in block.variables if variable.stock]
        for name in dict.fromkeys([*stocks, *ahead, *_accumulated_ahead(block)]):
            if name not in lagged:
                yield (
                    f"The stock {name!r} of {block.key!r} never appears with a lag, so it can jump. Stocks are dated "
                    f"end of period: this period's choice is {name}, and what was carried over is {name}[-1]."
                )


def _accumulated_ahead(block: Block) -> Iterator[str]:
    """Choices dated as textbooks date capital: k[1] is a term of a constraint, and k is no part of the payoff."""
    if block.objective:
        wanted = {a.name for a in symbols.atoms(block.objective.payoff)}
        sides = [side for _, limit in block.objective.constraints for side in (limit.left, limit.right)]
        terms = {signed for side in sides for term in symbols.terms(side) for signed in (term, -term)}
        for choice in symbols.atoms(*block.objective.choices):
            if choice.name not in wanted and symbols.dated(choice.name, 1) in terms:
                yield choice.name
