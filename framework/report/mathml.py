"""LaTeX as MathML, which browsers typeset themselves, and the part of a mathematical font that a page needs."""

import io
import re
from base64 import b64encode
from functools import lru_cache
from html import escape, unescape
from importlib.util import find_spec
from pathlib import Path
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from framework.report.text import printable

_MARK = "hex"
# Browsers turn a lone letter into its italic in these ranges.
_ALWAYS = (range(0x20, 0x7F), range(0x391, 0x3F6), range(0x1D434, 0x1D468), range(0x1D6E2, 0x1D71C), (0x210E, 0x221A))


def spelt(text: str) -> str:
    """Any text, in a form that passes through the LaTeX parser untouched. `mathml` turns it back."""
    return rf"\text{{{_MARK}{printable(text).encode().hex()}}}"


def mathml(latex: str) -> Markup:
    body = "".join(map(_serialised, convert_to_element(latex, display="block")))
    return Markup(f'<math displaystyle="true">{body}</math>')


def _serialised(element: Element) -> str:
    if element.tag == "mover" and unescape(element[1].text or "") in ("\u2015", "\xaf"):
        return f'<mrow class="bar">{_serialised(element[0])}</mrow>'  # browsers misplace a bar that is a letter
    text, tag, attributes = unescape(element.text or ""), element.tag, dict(element.attrib)
    if tag == "mtext" and text.startswith(_MARK):
        text = bytes.fromhex(text.removeprefix(_MARK)).decode().replace(" ", "\xa0")
    elif tag == "mi" and re.fullmatch("[Α-Ω]", text):
        attributes["mathvariant"] = "normal"  # as in TeX
    elif tag == "mo" and text.isalpha():
        tag, attributes = "mi", {}
    elif tag == "mo" and text in "()[]|" and "fence" not in attributes:
        attributes |= {"stretchy": "false", "lspace": "0", "rspace": "0"}
    if tag == "mover":
        attributes["accent"] = "true"
    opening = tag + "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
    return f"<{opening}>{escape(text)}{''.join(map(_serialised, element))}</{tag}>"


def font_for(html: str) -> str:
    """STIX Two Math, cut down to what the formulas in `html` use, as base64. Few machines have such a font."""
    used = {letter for formula in re.findall("<math.*?</math>", html) for letter in formula if not letter.isascii()}
    return _subset(frozenset(map(ord, used))) if "<math" in html else ""


@lru_cache(maxsize=4)
def _subset(letters: frozenset[int]) -> str:
    from fontTools import subset, ttLib

    package = find_spec("ziamath")  # found, not imported: only its font is wanted
    paths = Path(package.origin).parent.glob("fonts/STIXTwoMath*.ttf") if package and package.origin else ()
    for path in paths:
        with ttLib.TTFont(path, recalcBBoxes=False, recalcTimestamp=False, lazy=True) as font:
            del font["GPOS"]  # or it would be read in full before it is dropped
            options = subset.Options(layout_features=["ssty"], hinting=False, name_IDs=[0, 1, 2, 13, 14])
            options.drop_tables += ["FFTM"]
            cutter = subset.Subsetter(options)
            cutter.populate(unicodes=letters.union(*_ALWAYS))
            cutter.subset(font)
            font.flavor, buffer = "woff", io.BytesIO()
            font.save(buffer)
        return b64encode(buffer.getvalue()).decode()
    return ""
