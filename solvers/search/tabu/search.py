"""The tabu search, as a local search."""

from ...kernels.profile import Profile
from ..local_search import LocalSearch, Span
from ..state import TabuParameters, begin
from .iteration import advance


class TabuSearch(LocalSearch):
    kernels = (begin, advance)

    @staticmethod
    def supports(profile: Profile) -> bool:
        """Heads and tails estimate a makespan, unless machines close."""
        return profile.objectives[0] == "makespan" and "calendars" not in profile.features

    def advance(self, tabu: TabuParameters, moves: int, floor: int, span: Span) -> int:
        return advance(self._shop, self.state, tabu, moves, floor)
