"""Writing files so that a failure or an interruption leaves the earlier ones whole."""

import os
import secrets
from pathlib import Path

from framework.errors import ModelError


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> Path:
    """Write beside `path` and then move into place. Text is UTF-8."""
    target = Path(path)
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ModelError(f"Cannot write {target}: {error.strerror}.") from error
    return target
