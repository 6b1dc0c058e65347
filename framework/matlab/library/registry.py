"""The table of functions, and the two ways to enter one."""

from collections.abc import Callable
from typing import Any, TypeVar

from framework.matlab.errors import MatlabError
from framework.matlab.values import Value
from framework.matlab.workspace import Workspace

Builtin = Callable[[Workspace, int, list[Value]], list[Value]]  # takes the number of results wanted, and the arguments
F = TypeVar("F", bound=Callable[..., Any])

LIBRARY: dict[str, Builtin] = {}


def words(text: str) -> list[str]:
    return text.split()


# These print, draw or tidy up, so they do nothing here.
IDLE = frozenset(
    words("""
    close clc clf cla warning format more echo diary beep pause tic toc profile dbstop dbclear pkg rmpath
    disp display fprintf printf puts fputs fdisp fflush fclose skipline dyntable whos dprintf
    rng set_dynare_seed set_dynare_threads graphics_toolkit page_screen_output output_precision warning_config
    figure subplot plot plot3 semilogx semilogy loglog bar area histogram scatter surf mesh line fill text title
    sgtitle xlabel ylabel zlabel xlim ylim axis legend hold grid box set drawnow print saveas savefig orient colormap
    shg gcf gca stem stairs contour errorbar yline xline annotation suptitle linkaxes
    clock cputime now date datestr etime mkdir
    """)
)


def plainly(name: str, body: Callable[..., Any], cost: int = 40, *, aware: bool = False) -> Builtin:
    """A Python function of values. It gives one, none, or a tuple of several. If `aware`, see `command`."""

    def builtin(space: Workspace, wanted: int, arguments: list[Value]) -> list[Value]:
        space.budget.spend(cost + len(arguments))
        try:
            result = body(space, wanted, *arguments) if aware else body(*arguments)
        except TypeError:
            raise MatlabError(f"{name} is not followed with these {len(arguments)} arguments.") from None
        return list(result) if type(result) is tuple else [] if result is None else [result]

    return builtin


def function(names: str, cost: int = 40, *, aware: bool = False) -> Callable[[F], F]:
    def enter(body: F) -> F:
        LIBRARY.update({name: plainly(name, body, cost, aware=aware) for name in names.split()})
        return body

    return enter


def command(names: str, cost: int = 40) -> Callable[[F], F]:
    """For a function that takes the caller's workspace and the number of results wanted, before its arguments."""
    return function(names, cost, aware=True)


def functions(table: dict[str, Callable[..., Any]], cost: int = 40) -> None:
    for names, body in table.items():
        function(names, cost)(body)
