"""Writing a file whole or not at all."""

import os
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from reliability.errors import InputError, ReliabilityError
from reliability.text import listed, printable

PARTIAL = ".partial"


def check_target(path: Path, suffixes: Collection[str]) -> str:
    """The file's format, after checking that it can be written. Call it before a long run."""
    suffix = path.suffix.lower()
    try:
        if suffix not in suffixes:
            cause = f"the ending does not name a format. Use {listed(suffixes, 'or')}."
        elif path.is_dir():
            cause = "is a folder. Name a file."
        elif not path.resolve().parent.is_dir():
            cause = "its folder does not exist. Create it, or choose another."
        elif not os.access(path.resolve().parent, os.W_OK) or (
            path.exists() and not os.access(path, os.W_OK)
        ):
            cause = "you may not write there. Choose another name or folder."
        else:
            return suffix
    except OSError as error:
        cause = f"cannot be written: {error.strerror}. Choose another name or folder."
    raise InputError(cause, file=printable(str(path)))


def write_whole(path: Path, content: bytes) -> None:
    """Write these bytes, as `writing_whole` does."""
    with writing_whole(path) as file:
        file.write(content)


@contextmanager
def writing_whole(path: Path) -> Iterator[BinaryIO]:
    """Write beside the target and rename, so that a failure leaves any earlier file as it was."""
    target = path.resolve()
    partial = target.with_name(f".{uuid.uuid4().hex}{target.suffix[:20]}{PARTIAL}")
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise ReliabilityError(
            f"{printable(str(path))}: could not be written: {error.strerror}. Any earlier file is "
            "unchanged. Free some space, close any program that holds it, or choose another place."
        ) from None
    finally:
        if partial.exists():
            partial.unlink()
