"""Writing files so that a failure or an interruption leaves the earlier ones whole."""

import os
import secrets
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from framework.errors import ModelError


def write_whole(path: str | os.PathLike[str], content: str | bytes | Iterable[bytes]) -> Path:
    """Write beside `path` and then move into place. Text is UTF-8. Pieces are written as they come."""
    target = Path(path)
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                content = content.encode() if isinstance(content, str) else content
                file.writelines([content] if isinstance(content, bytes) else content)
                file.flush()
                os.fsync(file.fileno())
            try:
                draft.replace(target)
            except PermissionError:
                if not target.is_file():
                    raise
                raise ModelError(held_open(target, draft.replace(unused(target, "new")))) from None
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ModelError(f"Cannot write {target}: {error.strerror}.") from error
    return target


def unused(path: Path, word: str) -> Path:
    """A name beside `path` that nothing has: table.new.csv, then table.new1.csv."""
    places = (path.with_stem(f"{path.stem}.{word}{number or ''}") for number in count())
    return next(place for place in places if not place.exists())


def held_open(path: Path, instead: Path | None) -> str:
    """Windows lets nobody move or replace a file that another program has open."""
    outcome = f"The new version is {instead.name}." if instead else "It is out of date, and was not removed."
    return f"{path} is protected, or open in another program such as Excel. {outcome}"
