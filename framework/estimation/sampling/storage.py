"""The folder in which a run is kept. The format is laid out in docs/estimation.md.

Every file is JSON or NumPy arrays, and appears whole or not at all. As each is determined by `run.json`, a file that
is missing or damaged is simply computed again, and two processes on the same run write the same bytes.
"""

from __future__ import annotations

import io
import json
import math
import os
import secrets
import shutil
import tempfile
import weakref
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen

from framework.errors import ModelError
from framework.files import write_whole

FORMAT, VERSION = "sectorwise run", 2
BLOCK = 1000  # steps of a chain to a file
Arrays = dict[str, np.ndarray]

_OURS = (
    "chain-*",
    "stage-*.npz",
    "mode.json",
    "density-*.json",
    "sample.npz",
    "peaks.json",
    "mixture.npz",
    "explorer-*",
)
# The checksums do not cover an archive's list of members, so that is checked against these.
_WARMUP = {"chain", "block", "position", "centre", "covariance", "experience", "stride", "accepted"}
_DRAWS = _WARMUP | {"values", "log_likelihood"}
_MIXTURE_DRAWS = {"chain", "position", "velocity", "level", "accepted", "values", "log_likelihood", "tried"}


@frozen(eq=False)
class Sample:
    """Posterior draws, by chain (or group of particles) and draw."""

    values: np.ndarray
    log_likelihood: np.ndarray
    acceptance: np.ndarray  # by chain
    spacing: int = 1  # steps of the chain from one draw here to the next


class RunFolder:
    """The files of one run. Without a path, they live in a temporary folder for as long as this object does."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        if path is None:
            path = tempfile.mkdtemp(prefix="sectorwise-run-")
            weakref.finalize(self, _discard, path, os.getpid())
        if not isinstance(path, str | os.PathLike):
            raise ModelError(f"A run is kept in a folder, not in {path!r}.")
        self.path = Path(path).expanduser().absolute()
        if file := next((part for part in (self.path, *self.path.parents) if os.path.isfile(part)), None):  # noqa: PTH113
            raise ModelError(f"A run is kept in a folder, but {file} is a file.")

    def manifest(self) -> dict[str, Any] | None:
        """What the run is, or None if none was begun here."""
        if not os.path.lexists(self.path / "run.json"):
            return None
        manifest = self.read_json("run")
        if manifest is None or manifest.get("format") != FORMAT:
            raise ModelError(f"{self.path / 'run.json'} is damaged, or is not a run of sectorwise. Use another folder.")
        if manifest.get("version") not in range(1, VERSION + 1):
            raise ModelError(
                f"The run in {self.path} has format version {manifest.get('version')}, and this sectorwise reads "
                f"versions 1 to {VERSION}. Upgrade sectorwise, or use another folder."
            )
        return manifest

    def settings(self) -> dict[str, Any]:
        """Those of the run that was begun here, if any."""
        settings = (self.manifest() or {}).get("settings")
        return settings if isinstance(settings, dict) else {}

    def claim(self, manifest: dict[str, Any]) -> dict[str, Any]:
        """Begin a run here unless there is one. Returns the manifest that holds, which may be another run's."""
        if self.manifest() is None:
            stray = next((file for pattern in _OURS for file in self.path.glob(pattern)), None)
            if stray is not None and self.manifest() is None:
                raise ModelError(f"{self.path} holds {stray.name} but no run.json. Use another folder.")
            text = _json({"format": FORMAT, "version": VERSION} | manifest)
            draft = write_whole(self.path / f".{secrets.token_hex(8)}.part", text)
            try:
                os.link(draft, self.path / "run.json")  # unlike a rename, this cannot replace a rival's file
            except FileExistsError:
                pass
            except OSError:  # a file system without links
                write_whole(self.path / "run.json", text)
            finally:
                draft.unlink()
        return self.manifest() or {}

    def read_json(self, name: str) -> dict[str, Any] | None:
        """None if the file is missing or damaged."""
        try:
            content = json.loads((self.path / f"{name}.json").read_bytes())
        except (OSError, ValueError):
            return None
        return content if isinstance(content, dict) else None

    def write_json(self, name: str, content: dict[str, Any]) -> None:
        """Arrays become lists, and numbers that JSON lacks the texts "inf", "-inf" and "nan"."""
        write_whole(self.path / f"{name}.json", _json(content))

    def read_arrays(self, name: str, members: set[str]) -> Arrays | None:
        """None if the file is missing or damaged, or has other members."""
        return _read(self.path / f"{name}.npz", members)

    def write_arrays(self, name: str, record: dict[str, Any]) -> None:
        _write(self.path / f"{name}.npz", record)

    def discard(self, pattern: str) -> None:
        """Delete working files that have served their purpose."""
        for path in self.path.glob(pattern):
            path.unlink(missing_ok=True)

    def read_block(self, chain: int, block: int) -> Arrays | None:
        """Blocks count from 0 after the warm-up, and back from -1 within it. None if missing or damaged."""
        record = _read(self._block(chain, block), *([_WARMUP] if block < 0 else [_DRAWS, _MIXTURE_DRAWS]))
        return record if record and record["chain"] == chain else None

    def write_block(self, chain: int, block: int, record: dict[str, Any]) -> None:
        """Keep a block's draws with the state that follows them."""
        _write(self._block(chain, block), record)

    def steps(self) -> list[int]:
        """For each chain, the number of steps after the warm-up that are stored without a break."""
        counts: list[int] = []
        while (self.path / f"chain-{len(counts)}").is_dir():
            count = 0
            while count % BLOCK == 0 and (record := self.read_block(len(counts), count // BLOCK)) is not None:
                count += len(record["accepted"])
            counts.append(count)
        return counts

    def read_chains(self, chains: int, draws: int, thin: int, most: int | None = None) -> Sample:
        """The draws kept of the first `draws` steps; at most `most` a chain, evenly spaced."""
        spacing = thin * math.ceil(math.ceil(draws / thin) / (most or draws))
        count, accepted = math.ceil(draws / spacing), np.zeros(chains)
        values, log_likelihood = None, np.empty((chains, count))
        for chain in range(chains):
            for first in range(0, draws, BLOCK):
                record, last = self.read_block(chain, first // BLOCK), min(first + BLOCK, draws)
                if record is None or len(record["accepted"]) < last - first:
                    raise ModelError(f"{self._block(chain, first // BLOCK)} is missing or damaged. Estimate again.")
                if values is None:
                    values = np.empty((chains, count, record["values"].shape[1]))
                wanted = np.arange(math.ceil(first / spacing), math.ceil(last / spacing))
                rows = wanted * (spacing // thin) - math.ceil(first / thin)
                values[chain, wanted] = record["values"][rows]
                log_likelihood[chain, wanted] = record["log_likelihood"][rows]
                accepted[chain] += record["accepted"][: last - first].sum()
        assert values is not None
        return Sample(values, log_likelihood, accepted / draws, spacing)

    def last_stage(self, members: set[str]) -> Arrays | None:
        """The latest stage of the particles that is whole, with these `members`."""
        records = (_read(path, members) for path in sorted(self.path.glob("stage-*.npz"), reverse=True))
        return next(filter(None, records), None)

    def write_stage(self, stage: int, record: dict[str, Any]) -> None:
        """Keep this stage and the one before."""
        _write(self.path / f"stage-{stage:04}.npz", record)
        (self.path / f"stage-{stage - 2:04}.npz").unlink(missing_ok=True)

    def _block(self, chain: int, block: int) -> Path:
        name = f"draws-{block:06}.npz" if block >= 0 else f"warmup-{-block:04}.npz"
        return self.path / f"chain-{chain}" / name


def plain(value: Any) -> Any:
    """A value as strict JSON gives it back."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _json(content: dict[str, Any]) -> str:
    return "{\n" + ",\n".join(f" {json.dumps(key)}: {json.dumps(plain(v))}" for key, v in content.items()) + "\n}\n"


def _read(path: Path, *names: set[str]) -> Arrays | None:
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise ModelError(f"Cannot read {path}: {error.strerror}.") from error
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:  # reading a member whole verifies its checksum
            members = {name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()}
        if set(members) not in names:
            return None
        return {name: np.load(io.BytesIO(member), allow_pickle=False) for name, member in members.items()}
    except (zipfile.BadZipFile, ValueError, EOFError, OSError, RuntimeError):
        return None


def _write(path: Path, record: dict[str, Any]) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, **record)
    write_whole(path, buffer.getvalue())


def _discard(path: str, owner: int) -> None:
    if os.getpid() == owner:  # not from a forked worker
        shutil.rmtree(path, ignore_errors=True)
