"""Writing the files of a report together: all of them, or none."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from framework.errors import ModelError, warn
from framework.files import held_open, unused

FORMAT = 1  # of the list of a report's files


def write_together(folder: str | os.PathLike[str], files: Mapping[str, bytes], report: str) -> None:
    """Put `files` in `folder`, in place of those of the last `report` there.

    Other files are left alone, and one that is in the way is kept under another name. One that cannot be
    replaced, as while Excel has it open, is named in a warning and gets its new version beside it.
    Everything is first written aside, and then moved in; if that fails or is interrupted, the earlier files return.
    """
    root, record = Path(folder), f".{report}.json"
    files = {**files, record: _record(files)}
    try:
        earlier = _recorded(root / record)
        kept = {
            name: unused(root / name, "kept") for name in files.keys() - {record, *earlier} if (root / name).is_file()
        }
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
        held = _exchange(root, aside, list(files), [name for name in earlier if name not in files], kept)
        if held and record not in held:  # so that the next report clears them away
            beside = [place.relative_to(root).as_posix() for place in held.values() if place]
            (root / record).write_bytes(_record({*files, *held, *beside} - {record, *(held.keys() & kept.keys())}))
    except OSError as error:
        raise ModelError(f"Cannot write in {root}: {error.strerror}.") from error
    notes = {name: f"{root / name} was no part of this report, and is kept as {x.name}." for name, x in kept.items()}
    for note in (notes | {name: held_open(root / name, place) for name, place in held.items()}).values():
        warn(note)


def _exchange(
    root: Path, aside: Path, new: list[str], stale: list[str], kept: Mapping[str, Path]
) -> dict[str, Path | None]:
    """`aside` is removed only once the folder is whole again, one way or the other.

    Gives the files that could not be moved, each with the place of its new version.
    """
    moves: list[tuple[Path, Path]] = []
    held: dict[str, Path | None] = {}

    def move(source: Path, target: Path) -> None:
        target.parent.mkdir(exist_ok=True)
        moves.append((source, target))
        source.replace(target)

    try:
        for number, name in enumerate([*stale, *new], start=-len(stale)):
            place: Path | None = root / name if number >= 0 else None
            try:
                if (root / name).is_file():
                    move(root / name, kept.get(name, aside / f"old{number}"))
            except PermissionError:
                place = held[name] = place and unused(place, "new")
            if place:
                move(aside / f"new{number}", place)
    except BaseException:
        for source, target in reversed(moves):
            if not source.exists():
                target.replace(source)
        shutil.rmtree(aside, ignore_errors=True)
        raise
    shutil.rmtree(aside, ignore_errors=True)
    return held


def _record(names: Iterable[str]) -> bytes:
    return json.dumps({"format": FORMAT, "files": sorted(names)}).encode()


def _recorded(record: Path) -> list[str]:
    """The files of the earlier report that lie inside its folder."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored, root = json.loads(record.read_bytes()), record.parent.resolve()
        if stored["format"] == FORMAT:
            return [name for name in stored["files"] if root in (root / name).resolve().parents]
    return []
