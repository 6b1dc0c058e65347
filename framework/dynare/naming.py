"""Names and text that are safe in a .mod file, and in the MATLAB code that Dynare makes of it."""

import re
import textwrap
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from pathlib import Path

from framework.dynare.keywords import words

LONGEST = 63  # MATLAB's limit on a name
WIDTH = 120

# MATLAB's and Octave's keywords, and what Dynare's driver calls: each parameter becomes a variable that would hide it.
MATLAB = words("""
    break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endfor endfunction endif
    endparfor endswitch endwhile for function global if otherwise parfor persistent return spmd switch try until
    unwind_protect unwind_protect_cleanup while
    cell disp dynsec2hms exist eye false filesep isempty lastwarn mkdir ones repmat resid save size sparse struct tic0
    toc true vertcat zeros M_ oo_ options_ estim_params_ bayestopt_ dataset_ dataset_info estimation_info ys0_ ex0_
    var_list_ oo_recursive_ dsge_prior_weight
""")


@cache
def _reserved() -> frozenset[str]:
    """The words, in any letter case, that Dynare 5.3's preprocessor was found to reject as names."""
    return words((Path(__file__).parent / "reserved.txt").read_text(encoding="ascii"))


def is_safe(name: str) -> bool:
    plain = re.fullmatch(rf"(?!AUX_|MULT_[0-9])[A-Za-z][A-Za-z0-9_]{{0,{LONGEST - 1}}}", name)
    return bool(plain) and name not in MATLAB and name.lower() not in _reserved()


def _in_ascii(name: str) -> str:
    def spelt(letter: str) -> str:
        description = unicodedata.name(letter, "")
        greek = description.split()[-1].replace("LAMDA", "LAMBDA") if description.startswith("GREEK") else ""
        return (greek.title() if letter.isupper() else greek.lower()) or letter

    letters = "".join(spelt(c) for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    plain = re.sub(r"[^A-Za-z0-9_]+", "_", letters).strip("_")
    return (plain if re.match(r"(?!AUX_|MULT_)[A-Za-z]", plain) else f"x_{plain}")[: LONGEST - 7]


def safe_names(names: Sequence[str], parameters: Sequence[str]) -> tuple[dict[str, str], dict[str, str]]:
    """Distinct names for variables and shocks, and for parameters, which lose their sector where they can."""
    bare = {name: name.partition(".")[2] or name for name in parameters}
    counts = Counter([*names, *bare.values()])
    plain = {short for short, count in counts.items() if count == 1 and is_safe(short)} - {"level", "initial"}
    wanted = [*names, *(short if short in plain else name for name, short in bare.items())]
    first = {name: number for number, name in reversed(list(enumerate(wanted))) if is_safe(name)}
    taken, chosen = set(first), []
    for number, name in enumerate(wanted):
        candidate = name
        if first.get(name) != number:
            stem, attempt = _in_ascii(name), 0
            candidate = stem
            while candidate in taken or not is_safe(candidate):
                attempt += 1
                candidate = f"{stem}_" if attempt == 1 else f"{stem}_{attempt}"
        taken.add(candidate)
        chosen.append(candidate)
    return dict(zip(names, chosen, strict=False)), dict(zip(parameters, chosen[len(names) :], strict=True))


def one_line(text: str) -> str:
    """Text for a comment. The macro processor reads comments too, so it must not see a macro in them."""
    line = " ".join("".join(c if c.isprintable() or c == "\u200c" else " " for c in text).split())
    return re.sub(r"@(?=[{#])", "@ ", line)


def comment(text: str) -> list[str]:
    return textwrap.wrap(one_line(text), WIDTH, initial_indent="// ", subsequent_indent="// ")


def wrapped(statement: str) -> list[str]:
    """Lines that break at a space inside as few brackets as can be, and before a sign, not after it."""
    lines, start, indent = [], 0, ""
    while len(statement) - start > WIDTH - len(indent):
        window = statement[start : start + WIDTH - len(indent) + 1]
        depths = list(accumulate((c == "(") - (c == ")") for c in window))
        spaces = [i for i, c in enumerate(window) if c == " " and i and window[i - 1] not in "+-"]
        cut = min(
            spaces,
            key=lambda i: (i < WIDTH // 6, depths[i], -i),
            default=statement.find(" ", start + len(window)) - start,
        )
        if cut < 0:
            break
        lines.append(indent + statement[start : start + cut])
        start, indent = start + cut + 1, "    "
    return [*lines, indent + statement[start:]]


def quoted(text: str) -> str:
    """Dynare has no escape for a quote, so it becomes an apostrophe."""
    return "'" + one_line(text).replace("'", "’") + "'"


def tex(symbol: str) -> str:
    return "$" + one_line(symbol).replace("$", "").replace("'", r"{}^{\prime}") + "$"
