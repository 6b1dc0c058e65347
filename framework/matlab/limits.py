"""How much one run may do. Work is counted in steps, never timed, so that every machine gives the same answer."""

from contextvars import ContextVar

from framework.matlab.errors import Exhausted

STEPS = 6_000_000  # a step is about one operation on single numbers
ELEMENTS = 2_000_000  # of one array
ELEMENTS_PER_STEP = 8  # so the steps also bound the memory of all arrays together
CALLS = 40  # functions, scripts and evals within one another
NESTING = 60  # brackets, conditions and loops within one another
CODE = 4_000_000  # bytes of one .m file
BYTES = 50_000_000  # of all files that are read, and of one .mat file once it is unpacked


class Budget:
    __slots__ = ("left",)

    def __init__(self) -> None:
        self.left = STEPS

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise Exhausted(f"This takes more than the limit of {STEPS:,} steps. Does a loop have no end?")


BUDGET: ContextVar[Budget] = ContextVar("budget")


def spend(steps: int) -> None:
    BUDGET.get().spend(steps)


def reserve(elements: float) -> None:
    """Pay for an array before it is made."""
    if not elements <= ELEMENTS:
        raise Exhausted(f"An array would have more than the limit of {ELEMENTS:,} elements.")
    BUDGET.get().spend(20 + int(elements) // ELEMENTS_PER_STEP)
