"""Shows a call's progress, and passes on what the core had to say."""

import logging
import math
import sys
import time
from typing import TYPE_CHECKING, Any

from schurvec import _core
from schurvec._errors import warn

if TYPE_CHECKING:
    from tqdm import tqdm

log = logging.getLogger("schurvec")

_SECONDS_BEFORE_BAR = 0.5


class _Bar:
    """Appears only once the work has turned out to be long."""

    def __init__(self, shown: bool | None) -> None:
        if shown is None:
            in_notebook = "ipykernel" in sys.modules
            shown = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        self._due = time.monotonic() + _SECONDS_BEFORE_BAR if shown else math.inf
        self._bar: tqdm[Any] | None = None

    def show(self, stage: str, fraction: float) -> None:
        if self._bar is None:
            if time.monotonic() < self._due:
                return
            from tqdm import tqdm

            layout = "{desc:8} {percentage:3.0f}%|{bar:24}| {elapsed}"
            self._bar = tqdm(desc=stage, total=1, leave=False, bar_format=layout)
        self._bar.set_description_str(stage, refresh=False)
        self._bar.n = fraction
        self._bar.refresh()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class Watch:
    """Surrounds one call of the package, and gives the `Work` that the core's functions take."""

    def __init__(
        self,
        progress: bool | None = None,
        threads: int | None = None,
        memory_limit: int | str | None = None,
    ) -> None:
        self._bar = _Bar(progress)
        limit = None if memory_limit is None else str(memory_limit)
        self._work = _core.Work(self._bar.show, threads, limit)

    def __enter__(self) -> _core.Work:
        return self._work

    def __exit__(self, *_: object) -> None:
        self._bar.close()
        # A step that was tried again has said everything again.
        for note in dict.fromkeys(self._work.notes):
            log.info("%s", note)
        for warning in dict.fromkeys(self._work.warnings):
            warn(warning)
