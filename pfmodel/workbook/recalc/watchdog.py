"""Runs the engine's long steps on another thread, so that a time limit or Ctrl+C can end them."""

import math
import os
import threading
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue

from pfmodel.errors import FileError
from pfmodel.xlsx import limits

VARIABLE = "PFMODEL_TIME_LIMIT"
_GLANCE = 0.05  # Windows notices Ctrl+C only between waits.

Step = Callable[[], object]


def time_limit() -> float:
    typed = os.environ.get(VARIABLE, "").strip()
    try:
        seconds = float(typed or limits.SECONDS)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise FileError(f'{VARIABLE} is "{typed[:60]}". It must be a number of seconds above 0.')
    return seconds


class Watchdog:
    """The steps share one time limit. `halt` must make a step fail, even one yet to start."""

    def __init__(self, halt: Callable[[], object]) -> None:
        self._halt, self._left = halt, time_limit()
        self._steps: SimpleQueue[Step | None] = SimpleQueue()
        self._ends: SimpleQueue[Exception | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def run(self, step: Step, meanwhile: Step | None = None) -> None:
        """Raises TimeoutError when the time is used up. After any error, only `close` is left.

        The caller's own thread does `meanwhile` before it waits, and that time is not counted.
        """
        self._steps.put(step)
        if meanwhile:
            meanwhile()
        deadline = time.monotonic() + self._left
        while time.monotonic() < deadline:
            try:
                error = self._ends.get(timeout=_GLANCE)
            except Empty:
                continue
            self._left = deadline - time.monotonic()
            if error:
                raise error
            return
        raise TimeoutError

    def run_apart(self, step: Step, meanwhile: Step | None = None) -> None:
        """Run `step` with a time limit of its own, and leave that of the others as it is."""
        left, self._left = self._left, time_limit()
        self.run(step, meanwhile)
        self._left = left

    def close(self) -> None:
        """End any step that is under way, and the thread."""
        self._halt()
        self._steps.put(None)
        self._thread.join()

    def _work(self) -> None:
        while step := self._steps.get():
            try:
                step()
            except Exception as error:
                self._ends.put(error)
            else:
                self._ends.put(None)
