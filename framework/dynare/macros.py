"""The macro processor: @#directives and @{substitutions}, expanded before anything else is read.

As in Dynare it knows nothing of comments: a directive counts wherever it opens a line, even inside /* */.
"""

import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path

from attrs import Factory, define

from framework.dynare import limits
from framework.dynare.macro_expressions import Macros, Value
from framework.dynare.source import Expansion, Fault, File, ModFileError, Passage, Sources, brief
from framework.dynare.syntax import Node, parse

MACRO = re.compile(
    r"""^[ \t]*+@\#[ \t]*(?P<directive>\w*)(?P<argument>(?:\\\\[ \t]*(?://.*)?\n|.)*+)\n?
      | @\{(?P<pasted>(?:"[^"\n]*+"|[^}])*+)(?P<closed>\})?""",
    re.MULTILINE | re.VERBOSE,
)
OPTIONS = re.compile(r"\s*+//[ \t]*+--\+[ \t]*+options:([^+\n]*+)\+--")
OPTION = re.compile(r"""(?:"[^"]*+"|\[[^][]*+\]|[^\s,])++""")
OPENERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
SIMPLE = ("define", "include", "includepath", "error", "echo", "echomacrovars", "line")


@define
class Step:
    """Plain text ("copy"), a substitution ("paste") or a directive, with the steps that it encloses."""

    kind: str
    argument: Passage
    at: int
    body: list["Step"] = Factory(list)
    alternatives: list["Step"] = Factory(list)  # @#elseif and @#else
    tree: Node | None = None


def outline(file: File, macros: Macros) -> list[Step]:
    """A file's steps, nested as its conditions and loops are."""
    top = Step("file", Passage("", file.start), file.start)
    opened, done = [top], 0

    def add(step: Step) -> None:
        macros.spend(4, step.at)
        (opened[-1].alternatives or opened)[-1].body.append(step)

    for match in MACRO.finditer(file.text):
        add(Step("copy", Passage(file.text[done : match.start()], file.start + done), file.start + done))
        done, at = match.end(), file.start + file.text.index("@", match.start())
        if match["pasted"] is not None:
            if not match["closed"]:
                raise Fault(at, "This @{ is never closed by a }.")
            add(Step("paste", Passage(match["pasted"], at + 2), at))
            continue
        kind = match["directive"].lower()
        step = Step(kind, Passage(match["argument"], file.start + match.start("argument")), at)
        inner = opened[-1]
        if kind in ("else", "endif", "endfor") and re.match(r"\s*+(?!//|%|$)", step.argument.text):
            raise Fault(step.argument.cut(0).position(), f"Nothing but a comment may follow @#{kind}.")
        if kind in SIMPLE or kind in OPENERS:
            add(step)
            if kind in OPENERS:
                opened.append(step)
        elif kind in ("elseif", "else"):
            if OPENERS.get(inner.kind) != "endif" or [branch.kind for branch in inner.alternatives[-1:]] == ["else"]:
                raise Fault(at, f"This @#{kind} belongs to no open @#if.")
            inner.alternatives.append(step)
        elif kind == OPENERS.get(inner.kind):
            opened.pop()
        elif kind in OPENERS.values():
            raise Fault(at, f"This @#{kind} closes no @#{kind[3:]}.")
        else:
            raise Fault(at, f"There is no macro directive @#{brief(match['directive'])}.")
        if len(opened) > limits.MACRO_NESTING:
            raise Fault(at, f"Macro directives are nested beyond the limit of {limits.MACRO_NESTING} levels.")
    if len(opened) > 1:
        raise Fault(opened[-1].at, f"This @#{opened[-1].kind} is never closed by @#{OPENERS[opened[-1].kind]}.")
    add(Step("copy", Passage(file.text[done:] + "\n", file.start + done), file.start + done))
    return top.body


class Processor:
    def __init__(self, sources: Sources, folder: Path) -> None:
        self.sources = sources
        self.folders = [folder]
        self.macros = Macros()
        self.output = Expansion()
        self.outlines: dict[Path, list[Step]] = {}

    def run(self, steps: list[Step], depth: int) -> None:
        for step in steps:
            self.macros.spend(1, step.at)
            if step.kind == "copy":
                self.output.append(step.argument.text, step.at, copied=True)
            elif step.kind == "paste":
                self.output.append(self.text(step), step.at, copied=False)
            elif depth > limits.MACRO_NESTING:
                raise Fault(
                    step.at,
                    f"Includes and directives are nested beyond the limit of {limits.MACRO_NESTING} levels. "
                    "Does a file include itself?",
                )
            else:
                self.direct(step, depth + 1)

    def direct(self, step: Step, depth: int) -> None:
        match step.kind:
            case "define":
                self.define(*self.tree(step, "definition").parts)
            case "if" | "ifdef" | "ifndef":
                chosen = next((branch for branch in [step, *step.alternatives] if self.holds(branch)), None)
                self.run(chosen.body if chosen else [], depth)
            case "for":
                loop, condition = self.tree(step, "loop").parts
                for _ in self.macros.passes(loop, condition, step.at):
                    self.run(step.body, depth)
            case "include":
                self.run(self.included(step), depth)
            case "includepath":
                self.folders.append(self.folders[0] / self.text(step))
            case "error":
                raise Fault(step.at, f"The file stops itself with @#error: {brief(self.text(step))}")

    def tree(self, step: Step, start: str = "expression") -> Node:
        """The step's argument, parsed when first reached."""
        if step.tree is None:
            bare = step.argument.cut(0)
            if start == "expression" and bare.text.isidentifier():  # by far the commonest, and needs no parser
                step.tree = Node("name", (bare.text,), (), bare.position(), 1)
            else:
                self.macros.spend(
                    20 + 4 * len(bare.text.partition("//")[0] if "\n" not in bare.text else bare.text), step.at
                )
                step.tree = parse(step.argument, start, "macro")
        return step.tree

    def text(self, step: Step) -> str:
        return self.macros.text(self.macros.value(self.tree(step), step.at), step.at)

    def define(self, name: Node, arguments: Node | None, body: Node | None) -> None:
        if arguments is None:
            self.macros.variables[name.word] = 1.0 if body is None else self.macros.value(body, name.at)
        elif body is None:
            raise Fault(name.at, "A macro function needs a value: @#define f(x) = ...")
        else:
            self.macros.functions[name.word] = self.macros.names(arguments.parts, name.at), body

    def holds(self, branch: Step) -> bool:
        if branch.kind in ("ifdef", "ifndef"):
            (name,) = self.macros.names([self.tree(branch)], branch.at)
            return self.macros.defined(name) == (branch.kind == "ifdef")
        return branch.kind == "else" or self.macros.truth(self.tree(branch), branch.at)

    def included(self, step: Step) -> list[Step]:
        """The steps of an included file, sought beside the main file, on the include paths, then beside this file."""
        name = self.text(step).replace("\\", "/")
        folders = [*self.folders, self.sources.locate(step.at)[0].path.parent]
        self.macros.spend(40 * len(folders), step.at)
        try:
            path = next((folder / name for folder in folders if (folder / name).exists()), None)
            if path is None:
                raise Fault(step.at, f"The included file {brief(name)!r} is not in {self.folders[0]} or on a path.")
            if path not in self.outlines:
                self.outlines[path] = outline(self.sources.open(path), self.macros)
        except (OSError, ModFileError) as error:
            raise Fault(step.at, getattr(error, "strerror", None) or str(error)) from None
        return self.outlines[path]


def first_line_options(main: File) -> list[Passage]:
    """The command-line options that a file gives itself, as in // --+ options: nostrict, -Dn=2 +--."""
    line = OPTIONS.match(main.text)
    found = OPTION.finditer(main.text, *line.span(1)) if line else ()
    return [Passage(option[0], main.start + option.start()) for option in found]


def expand(sources: Sources, main: File, defines: Mapping[str, object]) -> Passage:
    """The text that Dynare's parser would see."""
    processor = Processor(sources, main.path.parent)
    for option in first_line_options(main):
        if kind := {"-D": "define", "-I": "includepath"}.get(option.text[:2]):
            argument = option.cut(2) if kind == "define" else Passage(f'"{option.text[2:]}"', option.start + 1)
            processor.run([Step(kind, argument, option.position())], 0)
    processor.macros.variables.update({name: _value(name, value) for name, value in defines.items()})
    processor.run(outline(main, processor.macros), 0)
    return Passage("".join(processor.output.pieces), 0, processor.output)


def _value(name: str, value: object) -> Value:
    if isinstance(value, bool | str):
        return value if isinstance(value, bool) else str(value)
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, list | tuple | range):
        items = [_value(name, item) for item in value]
        return tuple(items) if isinstance(value, tuple) else items
    raise ModFileError(f"The macro variable {name!r} must be a boolean, a number, a string, a tuple or a list.")
