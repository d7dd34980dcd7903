"""The SAT solver, behind variables that are whole numbers from 1."""

ENGINE = "CaDiCaL"


class SatSolver:
    def __init__(self) -> None:
        from pysat.solvers import Solver

        self._solver = Solver(name="glucose4")
        self.add_clause = self._solver.add_clause

    def solve(self, wanted: list[int]) -> set[int] | None:
        return {x for x in self._solver.get_model() if x > 0} if self._solver.solve() else None
