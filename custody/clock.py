"""The one clock. In a demo it runs at normal speed, ahead of or behind the real time."""

import fcntl
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from custody.refusals import Conflict
from rulebook.messages import say


def now() -> datetime:
    if settings.DEMO:
        return DemoClock(settings.DATA_DIR).now()
    return timezone.now()


class DemoClock:
    """An offset from the real time, kept in a file so that web and workers share it."""

    HEARTBEAT = timedelta(seconds=1)

    def __init__(self, data_dir: Path) -> None:
        self.file = data_dir / "clock"

    def now(self) -> datetime:
        return timezone.now() + self._offset()

    def set(self, moment: datetime) -> None:
        pending = self.file.with_suffix(".new")
        pending.write_text(str((moment - timezone.now()).total_seconds()))
        pending.replace(self.file)

    def jump(self, moment: datetime) -> None:
        with self.file.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if moment < self.now():
                raise Conflict("clock_backwards", say("The demo clock only moves forward."))
            self.set(moment)

    def beat(self) -> None:
        """Note that the demo still runs, so that it can resume here even after a SIGKILL."""
        self.file.touch()

    def resume(self) -> None:
        last_beat = datetime.fromtimestamp(
            self.file.stat().st_mtime, timezone.get_default_timezone()
        )
        self.set(min(last_beat + self.HEARTBEAT, timezone.now()) + self._offset())

    def _offset(self) -> timedelta:
        return timedelta(seconds=float(self.file.read_bytes()))
