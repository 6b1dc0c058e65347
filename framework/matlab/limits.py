"""How much one run may do. Work is counted in steps, never timed, so that every machine gives the same answer."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from framework.matlab.errors import Exhausted

STEPS = 30_000_000  # a step is about one operation on single numbers
LOOP_STEPS = 4_000_000  # of one `while`, or of one `for` with more than FEW_ROUNDS rounds
FEW_ROUNDS = 200
ELEMENTS = 2_000_000  # of one array
ALL_ELEMENTS = 60_000_000  # of all arrays that are ever made, which bounds the memory
CALLS = 40  # functions, scripts and evals within one another
NESTING = 60  # brackets, conditions and loops within one another
CODE = 4_000_000  # bytes of one .m file
BYTES = 50_000_000  # of all files that are read, and of one .mat file once it is unpacked


class Budget:
    __slots__ = ("elements", "left", "withheld")

    def __init__(self) -> None:
        self.left, self.elements, self.withheld = STEPS, ALL_ELEMENTS, 0

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0 and self.withheld:
            raise Exhausted(f"A loop takes more than the limit of {LOOP_STEPS:,} steps. Does it have no end?")
        if self.left < 0:
            raise Exhausted(f"The run takes more than the limit of {STEPS:,} steps.")

    @contextmanager
    def looping(self) -> Iterator[None]:
        """Hold back all but a loop's share, so that one without an end is stopped soon."""
        rest = max(self.left - LOOP_STEPS, 0)
        self.left, self.withheld = self.left - rest, self.withheld + rest
        try:
            yield
        finally:
            self.left, self.withheld = self.left + rest, self.withheld - rest


BUDGET: ContextVar[Budget] = ContextVar("budget")


def spend(steps: int) -> None:
    BUDGET.get().spend(steps)


def reserve(elements: float) -> None:
    """Pay for an array before it is made."""
    if not elements <= ELEMENTS:
        raise Exhausted(f"An array would have more than the limit of {ELEMENTS:,} elements.")
    budget = BUDGET.get()
    budget.spend(15 + int(elements) // 16)
    budget.elements -= int(elements)
    if budget.elements < 0:
        raise Exhausted(f"The arrays have more than the limit of {ALL_ELEMENTS:,} elements in all.")
