"""The helper processes of one run."""

import json
import tempfile
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path

from ...children import Child
from ...sensors.base import Sensor
from ..rays import RayEngine
from .desk import Desk

Starter = Callable[[], AbstractContextManager[Child]]
_STOPPED = "A helper process stopped, so others did its share of the work."


class Crew(ExitStack):
    """Helpers that hold the same samples and sensors. They end with the block."""

    def __init__(self) -> None:
        super().__init__()
        self.desk: Desk | None = None  # once there is a helper
        self.numbers: dict[int, int] = {}  # of the sensors that helpers know, by `id`
        self._known: Sequence[Sensor] = ()  # kept, so that no other sensor gets one of those ids
        self._children: list[Child] = []
        self._notes: list[str] = []

    def hire(self, start: Starter, rays: RayEngine, sensors: Sequence[Sensor], first: int) -> bool:
        """It begins with the columns from `first` on."""
        try:
            if self.desk is None:
                made = tempfile.TemporaryDirectory(prefix="geomcover-", ignore_cleanup_errors=True)
                desk = Desk(Path(self.enter_context(made)))
                desk.put("site", (rays.portable(), sensors, first))
                self.desk, self.numbers = desk, {id(s): n for n, s in enumerate(sensors)}
                self._known = sensors
            child = self.enter_context(start())
        except OSError as error:
            self._notes.append(f"The run took longer, as a helper did not start ({error}).")
            return False
        self.callback(child.kill)
        self._children.append(child)
        tell(child, str(self.desk.folder))
        return True

    def living(self) -> list[Child]:
        return [child for child in self._children if child.poll() is None]

    def dismiss(self, note: str | None = None) -> None:
        """Ends all helpers. Others may be hired afterwards."""
        self._notes = self.notes() + ([note] if note else [])
        for child in self._children:
            child.kill()
        self._children.clear()

    def notes(self) -> list[str]:
        stopped = len(self.living()) < len(self._children)
        return list(dict.fromkeys(self._notes + [_STOPPED] * stopped))


def tell(child: Child, message: str) -> None:
    assert child.stdin is not None
    with suppress(OSError):  # the notes report a dead one
        child.stdin.write(f"{json.dumps(message)}\n".encode())
        child.stdin.flush()
