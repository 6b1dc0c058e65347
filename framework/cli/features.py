"""Features on the command line: --add, --without, and their list."""

import inspect
import sys
from collections.abc import Sequence
from typing import Any

from framework.economy import Economy, notes_of
from framework.errors import ModelError, listing, nearest
from framework.modelling.features import Feature, installed_features


def with_features(economy: Economy, without: Sequence[str], added: Sequence[str]) -> Economy:
    """Take features out, then add others, and say what came or went with them."""
    if not (without or added):
        return economy
    economy = economy.without(*without).add(*(feature for text in added for feature in _parsed(text)))
    for note in notes_of(economy):
        print(note, file=sys.stderr)
    return economy


def described() -> dict[str, dict[str, Any]]:
    """Each feature's first sentences, and its options with their defaults."""
    return {
        name: {
            "brings": " ".join(inspect.cleandoc(function.__doc__ or "").partition("\n\n")[0].split()),
            "options": {key: _default(each) for key, each in inspect.signature(function).parameters.items()},
        }
        for name, function in installed_features().items()
    }


def _default(option: inspect.Parameter) -> object:
    return None if option.default is option.empty else option.default


def _parsed(text: str) -> list[Feature]:
    """`banking`, `banking,oil` or `trade:regime=peg,exports=0.3`."""
    names, _, rest = text.partition(":")
    known, options = installed_features(), {}
    for item in rest.split(",") if rest else ():
        key, sign, value = item.partition("=")
        if not sign:
            raise ModelError(f"A feature's options are written as in trade:regime=peg,exports=0.3, but got {text!r}.")
        options[key.strip()] = _value(value.strip())
    wanted = [name.strip() for name in names.split(",")]
    for name in wanted:
        if name not in known:
            raise ModelError(f"There is no feature {name!r}.{nearest(name, known)} They are: {listing(known, 60)}.")
    return [known[name](**options) for name in wanted]


def _value(text: str) -> object:
    """A number, true, false or none, or else text."""
    try:
        return float(text)
    except ValueError:
        return {"true": True, "false": False, "none": None}.get(text.lower(), text)
