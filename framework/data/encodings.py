"""The encoding of a text file, from its mark or its letters."""

import codecs
import re

from framework.errors import DataError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(content: bytes, encoding: str | None) -> str:
    encoding = encoding or _encoding(content)
    try:
        text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except LookupError as error:
        raise DataError(f"There is no text encoding named {encoding!r}. Try 'cp1256' or 'cp1252'.") from error
    except UnicodeError as error:
        line = content[: getattr(error, "start", 0)].count(b"\n") + 1
        raise DataError(f"Line {line} is not {encoding} text. Repair it, or give the right `encoding`.") from error
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise DataError(f"Line {line} holds a null character: this is not a CSV, TSV or xlsx file, or it is damaged.")
    return text


def _encoding(content: bytes) -> str:
    """The encoding that a file marks or shows. Digits are the same in the two code pages; only words differ."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    if content.count(0) > len(content) / 8:
        return "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    foreign = re.sub(r"[\x00-\x7f]+", "", content.decode(errors="replace"))
    if 2 * foreign.count("\ufffd") <= len(foreign):
        return "utf-8"
    return legacy_code_page(content)


def legacy_code_page(content: bytes) -> str:
    """Windows-1252 or Windows-1256, for text that is not Unicode."""
    # Western words have an accent here and there, whereas Persian and Arabic words have no ASCII letter at all.
    words = re.findall(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xd6\xd8-\xff]{2,}(?![A-Za-z\xc0-\xff])", content)
    if not words:
        return "cp1252"
    if any(re.search("[à-ü]", word.decode("cp1256")) for word in words):
        raise DataError("The text is not Unicode, Windows-1252 or Windows-1256. Name its code page: encoding='cp1251'.")
    return "cp1256"
