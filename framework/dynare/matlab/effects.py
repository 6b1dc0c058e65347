"""What a statement that cannot be followed might have changed, judged from its text."""

import re

from framework.dynare.keywords import FAR_REACHING
from framework.dynare.matlab.structures import STRUCTURES
from framework.dynare.statements import QUOTED, WORD
from framework.matlab import Folder, MatlabError

NAME = re.compile(r"(?<!\w)(?<![A-Za-z_)}]\.)[A-Za-z_]\w*", re.ASCII)  # but not a field
INDEX = r"\((?:[^()]|\([^()]*+\)){0,200}+\)|\{[^{}]*+\}|\.\w+|\.\([^()]*+\)"
TARGET = re.compile(  # x =, x.field(i) = or [x, y] =
    rf"(?<![\w.])([A-Za-z_]\w*+(?:\.\w++)*+)[ \t]*+((?:{INDEX})*+)\s*+[-+*/^]?=(?!=)|\[([^\[\]=]*+)\]\s*+=(?!=)",
    re.ASCII,
)
DYNARES_OWN = re.compile(
    r"(M_|oo_|estim_params_)$|M_\.(params|Sigma_e|Correlation_matrix|H)\b|oo_\.(exo_|exo_det_)?steady_state\b"
)


def without_texts(code: str) -> str:
    return re.sub(QUOTED, lambda match: " " * len(match[0]), code)


def targets(code: str) -> list[str]:
    """What is assigned, with its fields but without its indices."""
    found = [name for match in TARGET.finditer(code) for name in re.findall(r"[A-Za-z_][\w.]*", match[1] or match[3])]
    deep = re.search(r"[)}][\w.]*+\s*+[-+*/^]?=(?!=)|^(\+\+|--)|(\+\+|--)$", code)  # or one of Octave's increments
    first = re.match(r"[-+]*([A-Za-z_][\w.]*)", code)
    return [*found, first[1]] if deep and first and not found else found


def reaches_far(name: str, folder: Folder, seen: set[str]) -> bool:
    """Whether a function, or one that it calls, can set more than its own results."""
    if name in FAR_REACHING:
        return True
    if name in seen:
        return False
    seen.add(name)
    try:
        code = re.sub(r"%.*", "", without_texts(folder.text(file))) if (file := folder.function(name)) else ""
    except MatlabError:
        return False
    shared = {each for line in re.findall(r"\bglobal\b[^;\n]*", code) for each in WORD.findall(line)}
    if code.strip() and not code.lstrip().startswith("function"):  # a script
        return True
    if shared and any(DYNARES_OWN.match(x) or x.partition(".")[0] in shared - {*STRUCTURES} for x in targets(code)):
        return True
    called = set(NAME.findall(code)) - {"eval", "evalc", "feval"}  # these stay among the function's own variables
    return any(reaches_far(each, folder, seen) for each in sorted(called))
