"""Compile kernels once and keep them between runs, in a cache that can only ever cost time.

Numba's own cache stops the program at a damaged file or a full disk, runs damaged machine code, and overlooks a change
to a kernel that another file calls. So Numba chooses the folder (`NUMBA_CACHE_DIR`, else `__pycache__`, else the user's
cache folder) and this module keeps the files.
"""

import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from framework.errors import ModelError
from framework.files import write_whole

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _edition(module: Path) -> bytes:
    """A checksum of a module's source, and of the modules beside it that it imports."""
    source = module.read_bytes()
    imported = [module.with_stem(name.decode()) for name in re.findall(rb"^from \.(\w+) import", source, re.MULTILINE)]
    return sha256(b"".join([source, *map(_edition, imported), f"{numba.__version__} {sys.version}".encode()])).digest()


class _SealedFiles:
    """One file for each signature and processor, headed by a checksum of its content and of the source behind it."""

    def __init__(self, folder: str, name: str, edition: bytes) -> None:
        self.folder, self.name, self.edition = Path(folder), name, edition

    def path(self, key: tuple) -> Path:
        label = sha256(f"{key[:2]} {sys.version_info[:2]}".encode()).hexdigest()[:16]
        return self.folder / f"{self.name}.{label}.kernel"

    def load(self, key: tuple) -> object:
        with suppress(OSError):
            stored = self.path(key).read_bytes()
            seal, content = stored[:32], stored[32:]
            if seal == self.seal(key, content):
                return pickle.loads(content)
        _announce()
        return None

    def save(self, key: tuple, code: object) -> None:
        content = numba.core.serialize.dumps(code)
        write_whole(self.path(key), self.seal(key, content) + content)

    def seal(self, key: tuple, content: bytes) -> bytes:
        return sha256(self.edition + self.path(key).name.encode() + content).digest()


@cache
def _announce() -> None:
    if sys.stderr and (sys.stderr.isatty() or "ipykernel" in sys.modules):
        print("Compiling the likelihood's kernels, once. This takes about half a minute.", file=sys.stderr, flush=True)


def _cache(function: Callable[..., Any]) -> object:
    from numba.core.caching import FunctionCache

    class Cache(FunctionCache):
        def save_overload(self, signature: object, code: object) -> None:
            with suppress(OSError, ModelError):
                super().save_overload(signature, code)

    kept = Cache(function)
    kept._cache_file = _SealedFiles(kept.cache_path, function.__name__, _edition(Path(function.__code__.co_filename)))
    return kept


def kernel(signature: str, *, any_order: bool = False) -> Callable[[Function], Function]:
    """Compile for one signature, or load. Infinities and NaN keep their meaning, and division does not raise.

    `any_order` lets sums be regrouped, for a result whose rounding does not matter.
    """
    liberties = {"contract", "reassoc"} if any_order else {"contract"}

    def decorate(function: Function) -> Function:
        compiled = numba.njit(function, error_model="numpy", fastmath=liberties, no_cfunc_wrapper=True)
        # With no folder to write to, or a Numba whose cache is built otherwise, each process compiles afresh.
        with suppress(RuntimeError, OSError, ImportError, AttributeError):
            compiled._cache = _cache(function)
        compiled.compile(signature)
        compiled.disable_compile()
        return cast(Function, compiled)

    return decorate
