import os
import tempfile
from pathlib import Path


def save_whole(path: Path, content: bytes) -> None:
    """Whole or not at all, even after a power cut, and readable by the owner alone."""
    descriptor, pending = tempfile.mkstemp(dir=path.parent, prefix=".")
    with os.fdopen(descriptor, "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(descriptor)
    Path(pending).replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
