"""Writing files so that a failure loses nothing."""

import errno
import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from vrpwh_meta.errors import InputError

StrPath = str | os.PathLike[str]


def write_atomically(path: StrPath, content: str | bytes) -> None:
    """Replace the file with the whole content (text as UTF-8), or leave it as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".vrpwh-{secrets.token_hex(6)}.tmp")
    try:
        try:
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                _sync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from error


def _sync(descriptor: int) -> None:
    """Without this a power cut can leave the new name on an empty file. Some file systems do not offer it."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):
            raise


def ensure_writable(path: StrPath, inputs: Iterable[StrPath] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is one of the inputs."""
    target = Path(os.path.realpath(path))
    try:
        if target.exists():
            if not target.is_file():
                raise InputError(f"{path}: cannot write: it is not a regular file")
            if any(Path(source).exists() and target.samefile(source) for source in inputs):
                raise InputError(f"{path}: this is an input file, and is never overwritten")
            if not os.access(target, os.W_OK):
                raise InputError(f"{path}: cannot write: the file is read-only")
        probe = target.with_name(f".vrpwh-{secrets.token_hex(6)}.tmp")
        probe.touch()
        probe.unlink()
    except FileNotFoundError as error:
        raise InputError(f"{path}: cannot write: its folder does not exist") from error
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from error


def ensure_folder(path: StrPath) -> Path:
    """Make a folder if it is missing."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make the folder: {error.strerror}") from error
    return Path(path)
