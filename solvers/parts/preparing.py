"""Getting the parts ready for a user's solver that is made of them."""

from ..hga.generation import improve
from ..kernels.dispatching import dispatch
from ..kernels.moves import find_critical_path, list_moves, make_move
from ..kernels.observing import take_step
from ..kernels.populations import decode_each
from ..kernels.profile import Profile
from ..runtime.preparation import Needed, Prepared, needed
from ..strategy import LOCAL_SEARCHES
from .improving import annealing_for


class Parts(Prepared):
    """The referee calls `prepare` for any solver whose file imports this package, and that has none of its own."""

    def kernels(self, profile: Profile | None) -> list[Needed]:
        wanted = super().kernels(profile)
        for has_rules in (False, True) if profile is None else (profile.has_rules,):
            searches = [LOCAL_SEARCHES[name] for name in ("tabu", "job tabu")[: 1 + has_rules]]
            wanted += needed((decode_each, find_critical_path, list_moves, make_move), has_rules)
            wanted += needed((kernel for search in searches for kernel in search.kernels), has_rules)
            wanted += [] if has_rules else needed([improve], False)
        annealing = LOCAL_SEARCHES["annealing"] if profile is None else annealing_for(profile)
        return wanted + needed([*annealing.kernels, take_step, dispatch], True)

    def load_libraries(self) -> None:
        """It needs none."""
