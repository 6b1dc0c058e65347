"""A TeX symbol for every name, such that no two names look alike."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from framework.modelling.block import Block
from framework.modelling.symbols import CONSTANT, EXTERNAL, RESTING, Atom

Spelling = Callable[[str], str]  # any text -> TeX that shows it

_MATH_ESCAPES = {"\\": r"\backslash{}", "^": r"\wedge{}", "~": r"\sim{}", " ": r"\ ", "-": r"\text{-}"}
_MATH_ESCAPES |= {letter: "\\" + letter for letter in "{}$&#_%"}

_GREEK = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi varpi rho varrho "
    "sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = frozenset(_GREEK.split())
# The TeX for a Greek letter that was typed as such. Unicode spells "lamda".
LETTERS = {
    letter: "\\" + name
    for letter in map(chr, (*range(0x391, 0x3A2), *range(0x3A3, 0x3AA), *range(0x3B1, 0x3CA)))
    if (word := unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA"))
    and (name := word.lower() if letter.islower() else word.title()) in GREEK
}
_MATH_ESCAPES |= {letter: tex + "{}" for letter, tex in LETTERS.items()}
_SIGNS = "ell ast star prime infty cdot times log ln exp max min dagger partial nabla circ"
_STYLES = "bar overline underline hat widehat tilde widetilde dot ddot check breve vec"
_STYLES += " mathrm mathit mathbf mathcal mathbb mathsf boldsymbol text"
# The commands that a symbol may use, with the number of their arguments.
_COMMANDS = {"\\" + name: 0 for name in (*GREEK, *_SIGNS.split(), ",", ";", " ", "_", "%")}
_COMMANDS |= {"\\" + name: 1 for name in _STYLES.split()} | {r"\frac": 2}
MAX_SYMBOL = 200  # characters


def upright(text: str) -> str:
    """Any text, as upright letters in mathematics."""
    runs = re.findall("([{0}]+)|([^{0}]+(?: [^{0}]+)*)".format(" -~" + "".join(LETTERS)), " ".join(text.split()))
    return "".join(
        r"\mathrm{" + "".join(_MATH_ESCAPES.get(letter, letter) for letter in plain) + "}"
        if plain
        else r"\text{" + "".join(letter for letter in other if letter > "\x9f" or letter == " ") + "}"
        for plain, other in runs
    )


class Symbol(NamedTuple):
    """TeX in parts, so that a date can join the subscript. `width` is a guess, in letters."""

    core: str
    below: tuple[str, ...] = ()
    above: str = ""
    width: float = 1

    def marked(self, mark: str, letters: float) -> "Symbol":
        return self._replace(below=(*self.below, mark), width=self.width + 0.75 * (letters + 0.5))

    def __str__(self) -> str:
        below = f"_{{{','.join(self.below)}}}" if self.below else ""
        return self.core + below + (f"^{{{self.above}}}" if self.above else "")


class Notation:
    """The symbols of some blocks.

    A name without a symbol is spelt out, or is its Greek letter. Names that share a symbol get what tells them apart
    as a subscript: c_{patient}. A symbol that is more than plain TeX for letters and accents is set aside.
    """

    def __init__(self, blocks: Iterable[Block], spell: Spelling = upright) -> None:
        self.spell = spell
        dated: dict[str, Symbol] = {}
        constant: dict[str, Symbol] = {}
        self.shocks: set[str] = set()
        for block in blocks:
            dated |= {v.name: _parsed(v.symbol) or self._named(v.name) for v in block.variables}
            dated |= {s.name: _parsed(s.symbol) or self._innovation(s.name) for s in block.shocks}
            constant |= {p.name: _parsed(p.symbol) or self._named(p.name.rpartition(".")[2]) for p in block.parameters}
            self.shocks |= {shock.name for shock in block.shocks}
        self._dated, self._constant = self._distinct(dated), self._distinct(constant)

    def symbol(self, a: Atom) -> Symbol:
        if a.kind == CONSTANT:
            return self._constant.get(a.name) or self._spelt(a.name)
        own = a.name.startswith("own ")
        name = a.name.removeprefix("own ")
        base = self._dated.get(name) or self._spelt(name)
        if a.kind == RESTING:
            return base._replace(core=rf"\overline{{{base.core}}}")
        if own:
            base = base.marked("i", 1)
        if a.kind == EXTERNAL:
            base = base.marked(self.spell("ext"), 3)
        return base.marked(f"t{a.date:+d}", 3.5) if a.date else base.marked("t", 1)

    def _spelt(self, name: str) -> Symbol:
        return Symbol("{" + self.spell(name) + "}", width=len(name))

    def _named(self, name: str) -> Symbol:
        head, _, rest = name.partition("_")
        if head not in GREEK and not re.fullmatch("[A-Za-z]", head):
            return self._spelt(name)
        letter = Symbol("\\" + head if head in GREEK else head)
        return letter.marked(self.spell(rest), len(rest)) if rest else letter

    def _innovation(self, name: str) -> Symbol:
        of = name.removeprefix("e_")
        return Symbol(r"\varepsilon").marked(self.spell(of), len(of)) if of and of != name else self._named(name)

    def _distinct(self, symbols: Mapping[str, Symbol]) -> dict[str, Symbol]:
        alike: dict[str, list[str]] = defaultdict(list)
        for name, symbol in symbols.items():
            alike[str(symbol)].append(name)
        result = {
            name: symbols[name].marked(self.spell(mark), len(mark)) if mark else symbols[name]
            for names in alike.values()
            for name, mark in zip(names, _differences(names), strict=True)
        }
        counts = Counter(map(str, result.values()))
        return {name: symbol if counts[str(symbol)] == 1 else self._spelt(name) for name, symbol in result.items()}


def _differences(names: list[str]) -> list[str]:
    """The words that each name has and not all the others: of the sectors, the bare names, or else of both."""
    sectors, bare = [name.rpartition(".")[0] for name in names], [name.rpartition(".")[2] for name in names]
    options = []
    for parts in (bare, sectors, names):
        words = [list(dict.fromkeys(re.split("[._]", part))) for part in parts]
        common = set(words[0]).intersection(*words)
        marks = ["_".join(word for word in each if word not in common) for each in words]
        if len(set(marks)) == len(names):
            options.append(marks)
    return min(options, key=lambda marks: sum(map(len, marks)), default=names)


def _parsed(tex: str) -> Symbol | None:
    """A user's symbol in parts, if it is well formed and uses only the known commands."""
    if not tex.strip() or len(tex) > MAX_SYMBOL:
        return None
    tokens = ["}", *(LETTERS.get(token, token) for token in reversed(re.findall(r"\\[A-Za-z]+|\\.|\S", tex)))]
    try:
        *before, last = _group(tokens)
    except (ValueError, IndexError):
        return None
    if tokens:
        return None
    if not before and last.core.startswith("{") and not (last.below or last.above):
        return _parsed(last.core[1:-1])
    if before and any(part.core in "+-/" for part in before):  # one name must not read as a sum
        before, last = [Symbol("("), *before, last], Symbol(")")
    core = "{" + " ".join([*map(str, before), last.core]) + "}" if before else last.core
    letters = re.sub(r"[{}_^\s]|\\(?:math|text|bar|hat|tilde|over)[a-z]*", "", tex)
    return last._replace(core=core, width=len(re.sub(r"\\[A-Za-z]+", "x", letters)))


def _group(tokens: list[str]) -> list[Symbol]:
    """Take symbols with their scripts off the end of `tokens`, up to a closing brace."""
    items = []
    while tokens[-1] != "}":
        core, scripts = _item(tokens), {}
        while tokens[-1] in "_^'":
            if (place := tokens.pop()) == "'":
                place = "^"
                tokens.append(r"\prime")
            if place in scripts:
                raise ValueError(place)
            scripts[place] = _item(tokens)
        items.append(Symbol(core, (scripts["_"],) if "_" in scripts else (), scripts.get("^", "")))
    tokens.pop()
    return items


def _item(tokens: list[str]) -> str:
    token = tokens.pop()
    if token == "{":
        return "{" + re.sub(r"(?<![\\A-Za-z]) ", "", " ".join(map(str, _group(tokens)))) + "}"
    if token in _COMMANDS:
        command = r"\mathrm" if token == r"\text" else token
        arguments = (_item(tokens) for _ in range(_COMMANDS[token]))
        return command + "".join(each if each.startswith("{") else "{" + each + "}" for each in arguments)
    if re.fullmatch(r"[A-Za-z0-9+\-*/,.()|]", token):
        return token
    raise ValueError(token)
