"""Functions that work on the caller's variables: eval, exist, clear, error and their like."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial

from framework.matlab.errors import MatlabError, Raised
from framework.matlab.library.registry import IDLE, command, function, functions
from framework.matlab.library.text import sprintf
from framework.matlab.limits import spend
from framework.matlab.values import Handle, Value, cell, is_true, text
from framework.matlab.workspace import Workspace


@command("eval", 5)
def evaluate(space: Workspace, wanted: int, code: Value, rescue: Value = None) -> Value:
    try:
        if wanted:
            return tuple(space.interpreter.evaluate(space, text(code), wanted))
        return space.interpreter.execute(space, text(code))
    except Raised:
        if rescue is None:
            raise
    return evaluate(space, wanted, rescue)


def _other(space: Workspace, which: Value) -> Workspace:
    return {"base": space.interpreter.base, "caller": space.caller or space}[text(which)]


@command("deal", 10)
def deal(space: Workspace, wanted: int, *values: Value) -> Value:
    if len(values) not in (1, max(wanted, 1)):
        raise Raised("deal needs as many arguments as results.")
    return values * max(wanted, 1) if len(values) == 1 else values


@command("exist")
def exist(space: Workspace, wanted: int, name: Value, kind: Value = "") -> float:
    name, interpreter = text(name), space.interpreter
    if kind in ("", "var") and space.get(name) is not None:
        return 1.0
    if kind not in ("", "var", "file", "builtin"):
        raise TypeError
    if kind in ("", "file") and (interpreter.folder.place(name) in interpreter.saved or interpreter.folder.find(name)):
        return 2.0
    return 2.0 * (
        kind != "var" and bool(name in interpreter.library or name in IDLE or interpreter.folder.function(name))
    )


def matching(names: list[str], patterns: list[str]) -> list[str]:
    spend(len(names) * len(patterns) * 5 + sum(2000 for pattern in patterns if "*" in pattern))
    return [x for x in names if any(fnmatchcase(x, each) if "*" in each else x == each for each in patterns)]


@command("clear clearvars")
def clear(space: Workspace, wanted: int, *given: Value) -> None:
    words = [text(word) for word in given]
    cut = words.index("-except") if "-except" in words else len(words)
    patterns = [word for word in words[:cut] if word not in ("all", "-all", "variables")]
    if any(word.startswith("-") or word == "global" for word in patterns):
        raise MatlabError("clear is followed with names, `all` and -except only.")
    names = space.names()
    for name in set(matching(names, patterns) if patterns else names) - set(matching(names, words[cut + 1 :])):
        if name not in space.interpreter.providers or space.caller:  # Dynare's own come back by themselves
            space.clear(name)


@function("error")
def error(message: Value = "", *values: Value) -> None:
    if isinstance(message, dict):
        message = message.get("message", "")
    if values and ":" in text(message) and " " not in message:  # an identifier comes first
        message, *rest = values
        values = tuple(rest)
    try:
        message = sprintf(message, *values) if values else text(message)
    except MatlabError:
        message = text(message)
    if message:
        raise Raised(f"It stops with the error {' '.join(message[:300].split())!r}.")


def _mfilename(space: Workspace, wanted: int, whole_path: Value = None) -> str:
    path = (space.interpreter.folder.home / space.file).with_suffix("")
    if not space.file:
        raise TypeError
    return str(path) if whole_path else path.name


@command("evalc")
def evalc(space: Workspace, wanted: int, code: Value) -> Value:
    evaluate(space, 0, code)
    return space.interpreter.call_by_name(space, "disp", list, 1)[0]


_COMMANDS: dict[str, Callable[..., Value]] = {
    "evalin": lambda space, wanted, which, *code: evaluate(_other(space, which), wanted, *code),
    "assignin": lambda space, wanted, which, name, value: _other(space, which).set(text(name), value),
    "feval": lambda space, wanted, body, *given: tuple(space.interpreter.call(space, body, list(given), wanted)),
    "bsxfun": lambda space, wanted, body, a, b: tuple(space.interpreter.call(space, body, [a, b])),
    "mfilename": _mfilename,
    "inline": lambda space, wanted, code, x="x", *more: Handle(
        f"@({','.join(map(text, (x, *more)))}) {text(code)}", "", {}
    ),
    "str2func": lambda space, wanted, name: Handle(text(name).strip(), space.file, {}),
    "str2num": lambda space, wanted, code: evaluate(Workspace(space.interpreter), 1, f"[{text(code)}]"),
    "nargin": lambda space, wanted: float(space.counts[0]),
    "nargout": lambda space, wanted: float(space.counts[1]),
    "who": lambda space, wanted: cell(sorted(space.names())),
}
for _names, _body in _COMMANDS.items():
    command(_names, 20)(_body)

functions(
    {
        "assert": lambda holds, *message: None if is_true(holds) else error(*message or ["An assertion fails."]),
        "rethrow throw": error,
        # Files ask these to choose between solvers. The answers are those of a recent MATLAB with its toolboxes.
        "isoctave matlab_ver_less_than verLessThan": partial(lambda answer, *_: answer, False),
        "user_has_matlab_license user_has_octave_forge_package": partial(lambda answer, *_: answer, True),
        "narginchk nargoutchk": lambda *_: None,
    }
)
