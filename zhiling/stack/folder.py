"""The data folder: the database, sockets, secrets and logs of one installation."""

import fcntl
import os
import re
import secrets
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from interchange.saving import save_whole
from zhiling.stack.errors import StartError

LONGEST_SOCKET_PATH = 103  # 107 on Linux, 103 on macOS.
_LONGEST_SOCKET_NAME = "/postgres-socket/.s.PGSQL.5432.lock"
_MARK = "zhiling.lock"


def default_path(*, demo: bool) -> Path:
    if not demo and "ZHILING_DATA" in os.environ:
        return Path(os.environ["ZHILING_DATA"])
    name = "zhiling-demo" if demo else "zhiling"
    if os.geteuid() == 0:  # PostgreSQL's unprivileged user cannot enter root's home.
        return Path("/var/lib") / name
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / name


class FolderInUse(StartError):
    pass


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()
        self.short_path = self.path  # The same folder, by a name that fits in a socket address.
        self.lock_descriptor = -1

    @contextmanager
    def claimed(self, patience: float = 5) -> Iterator[None]:
        """Hold the folder for this process alone, waiting a little for a last run to end."""
        with ExitStack() as stack:
            try:
                self._create()
                lock = stack.enter_context((self.path / _MARK).open("a"))
            except OSError as error:
                raise StartError(f"Cannot use {self.path} for data: {error.strerror}.") from None
            self.lock_descriptor = lock.fileno()
            self._lock(patience)
            if self._needs_a_short_name():
                links = stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))
                Path(links).chmod(0o711)
                self.short_path = Path(links) / "data"
                self.short_path.symlink_to(self.path)
            yield

    @property
    def is_demo(self) -> bool:
        return (self.path / "clock").exists()

    @property
    def evidence(self) -> Path:
        """The signing key and the last checkpoints."""
        return Path(os.environ.get("ZHILING_EVIDENCE") or self.path / "evidence")

    def contents(self) -> list[Path]:
        """All but what an unused folder may hold."""
        found = self.path.iterdir() if self.path.is_dir() else ()
        return sorted(each for each in found if each.name not in (_MARK, "lost+found"))

    def secret(self, name: str) -> str:
        if not (self.path / name).exists():
            self.write(name, secrets.token_urlsafe(48))
        return (self.path / name).read_text().strip()

    def write(self, name: str, text: str) -> None:
        save_whole(self.path / name, text.encode())

    def log(self, name: str) -> Path:
        (self.path / "logs").mkdir(mode=0o700, exist_ok=True)
        return self.path / "logs" / f"{name}.log"

    def _create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        if (self.path / _MARK).exists():
            return
        # Its permissions are about to change, which must never happen to a folder such as /tmp.
        if any(each.is_dir() and each.name != "lost+found" for each in self.path.iterdir()):
            raise StartError(f"{self.path} holds other folders. Give --data a new or empty one.")
        if self.path.stat().st_mode & stat.S_ISVTX:
            raise StartError(
                f"{self.path} is shared by all users. Give --data a folder of its own."
            )
        self.path.chmod(0o700)

    def _lock(self, patience: float) -> None:
        give_up = time.monotonic() + patience
        while True:
            try:
                return fcntl.flock(self.lock_descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if time.monotonic() >= give_up:
                    raise FolderInUse(f"Zhiling is already running on {self.path}.") from None
                time.sleep(0.1)

    def _needs_a_short_name(self) -> bool:
        path = str(self.path)
        too_long = len(os.fsencode(path + _LONGEST_SOCKET_NAME)) > LONGEST_SOCKET_PATH
        # Socket paths also travel in URLs and comma-separated settings.
        return too_long or not re.fullmatch(r"[\w./-]+", path, re.ASCII)
