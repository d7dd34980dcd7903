"""A solver's one-off work, such as compiling, which stays off its clock."""

import time
from collections.abc import Callable

from ..errors import InputError
from ..model.instance import Instance
from ..notes import note
from .cores import available_cores
from .interrupts import raising_on_ctrl_c
from .registry import Contestant, Preparation


class Preparing:
    """Without an instance, a solver prepares for any."""

    def __init__(self, contestant: Contestant, instance: Instance | None, objectives: tuple[str, ...]) -> None:
        self._contestant, self._instance, self._objectives = contestant, instance, objectives
        self._began, self._announced = time.monotonic(), set[str]()

    def begin(self, cores: int, is_quiet: bool = False) -> Callable[[], bool] | None:
        """If the work goes on in the background, the test of whether it is done."""
        is_ready = self._prepare((lambda _: None) if is_quiet else self._announce, cores, wait=False)
        return is_ready if callable(is_ready) and not is_ready() else None

    def finish(self) -> float:
        """Returns the seconds that it all took, if the solver announced any work."""
        with raising_on_ctrl_c():
            self._prepare(self._announce, available_cores(), wait=True)
        if not self._announced:
            return 0.0
        seconds = round(time.monotonic() - self._began, 2)
        note(f"{self._contestant.name}: ready after {seconds:.1f} s, which is not on its clock")
        return seconds

    def _prepare(self, announce: Callable[[str], None], cores: int, wait: bool) -> Callable[[], bool] | None:
        try:
            return self._contestant.prepare(announce, Preparation(self._instance, self._objectives, cores, wait))
        except Exception as error:
            raise InputError(f"solver {self._contestant.name} cannot start: {error}") from error

    def _announce(self, message: str) -> None:
        if message not in self._announced:
            self._announced.add(message)
            note(f"{self._contestant.name}: {message}")
