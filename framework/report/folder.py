"""Writing the files of a report together: all of them, or none."""

import json
import os
import shutil
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from framework.errors import ModelError, ModelWarning

FORMAT = 1  # of the list of a report's files


def write_together(folder: str | os.PathLike[str], files: Mapping[str, bytes], report: str) -> None:
    """Put `files` in `folder`, in place of those of the last `report` there.

    Other files are left alone, and one that is in the way is kept under another name.
    Everything is first written aside, and then moved in; if that fails or is interrupted, the earlier files return.
    """
    root, record = Path(folder), f".{report}.json"
    files = {**files, record: json.dumps({"format": FORMAT, "files": sorted(files)}).encode()}
    try:
        earlier = _recorded(root / record)
        kept = {name: _unused(root / name) for name in files.keys() - {record, *earlier} if (root / name).is_file()}
        root.mkdir(parents=True, exist_ok=True)
        aside = Path(tempfile.mkdtemp(".part", ".", root))
        try:
            for number, (name, content) in enumerate(files.items()):
                if (root / name).is_dir():
                    raise ModelError(f"Cannot write {root / name}: it is a folder.")
                (aside / f"new{number}").write_bytes(content)
        except BaseException:
            shutil.rmtree(aside, ignore_errors=True)
            raise
        _exchange(root, aside, list(files), [name for name in earlier if name not in files], kept)
    except OSError as error:
        raise ModelError(f"Cannot write in {root}: {error.strerror}.") from error
    for name, place in kept.items():
        warnings.warn(
            f"{root / name} was no part of this report, and is kept as {place.name}.", ModelWarning, stacklevel=2
        )


def _unused(path: Path) -> Path:
    places = (path.with_stem(f"{path.stem}.kept{number or ''}") for number in count())
    return next(place for place in places if not place.exists())


def _exchange(root: Path, aside: Path, new: list[str], stale: list[str], kept: Mapping[str, Path]) -> None:
    """`aside` is removed only once the folder is whole again, one way or the other."""
    moves: list[tuple[Path, Path]] = []
    for number, name in enumerate([*new, *stale]):
        moves += [(root / name, kept.get(name, aside / f"old{number}"))] * (root / name).is_file()
        moves += [(aside / f"new{number}", root / name)] * (number < len(new))
    done = 0
    try:
        for source, target in moves:
            target.parent.mkdir(exist_ok=True)
            done += 1
            source.replace(target)
    except BaseException:
        for source, target in reversed(moves[:done]):
            if not source.exists():
                target.replace(source)
        shutil.rmtree(aside, ignore_errors=True)
        raise
    shutil.rmtree(aside, ignore_errors=True)


def _recorded(record: Path) -> list[str]:
    """The files of the earlier report that lie inside its folder."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored, root = json.loads(record.read_bytes()), record.parent.resolve()
        if stored["format"] == FORMAT:
            return [name for name in stored["files"] if root in (root / name).resolve().parents]
    return []
