"""One spelling for text that keyboards and programs write in several ways."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200d-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_PERSIAN = str.maketrans("يىك", "ییک", "\u0640")  # Arabic yeh and kaf; the stretching stroke
_MARKS = str.maketrans("−‐‑‒–—－،，．／：（）％٪＋’أإآ\u200c\u066c", "-------,,./:()%%+'ااا  ")


def tidy(text: str) -> str:
    """The text without direction marks or doubled spaces, and with the Persian forms of yeh and kaf."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).translate(_PERSIAN)
    return " ".join(text.split())


def fold(text: str) -> str:
    """The form in which texts are compared: tidy, in lower case, with ASCII digits and punctuation.

    Superscripts are not digits, so that a footnote mark never joins a number.
    """
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), tidy(text)).translate(_MARKS)
    return " ".join(text.lower().split())
