"""The SAT solvers, behind literals that are whole numbers.

Kissat and CaDiCaL have free licences. Glucose is faster here, but its package may not be used commercially, so it is
an extra.
"""

import functools
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Protocol

_KISSAT_WORKS = sys.platform != "win32"
"""Its build for Windows crashes."""


class SatSolver(Protocol):
    def add_clause(self, literals: list[int]) -> None: ...

    def solutions(self, variables: list[int]) -> Iterator[set[int] | None]:
        """Which of the variables are true, or None if there is no solution. Clauses may be added between two."""


def engine_name() -> str:
    return "Glucose" if find_spec("pysat") else "Kissat or CaDiCaL" if _KISSAT_WORKS else "CaDiCaL"


def solvers() -> Iterator[SatSolver]:
    """Each takes over if the one before has no more to give."""
    if engine_name() == "Glucose":
        yield _Glucose()
    else:
        if _KISSAT_WORKS:
            yield _Pindakaas(is_incremental=False)
        yield _Pindakaas(is_incremental=True)


class _Pindakaas:
    """Kissat refutes sooner, but solves only once. CaDiCaL takes further clauses."""

    def __init__(self, is_incremental: bool) -> None:
        from pindakaas import Lit, solver

        self._solver = solver.CaDiCaL() if is_incremental else solver.Kissat()
        self._is_incremental, self._literal, self._status = is_incremental, functools.cache(Lit.from_raw), solver.Status
        self._takes_clauses = True

    def add_clause(self, literals: list[int]) -> None:
        if self._takes_clauses:
            self._solver.add_clause(map(self._literal, literals))

    def solutions(self, variables: list[int]) -> Iterator[set[int] | None]:
        while self._takes_clauses:
            self._takes_clauses = self._is_incremental  # Kissat would end the process if it got one now.
            with self._solver.solve() as result:
                if result.status == self._status.SATISFIED:
                    true = {each for each in variables if result.value(self._literal(each))}
                elif result.status == self._status.UNSATISFIABLE:
                    true = None
                else:
                    raise RuntimeError(f"the SAT solver ended with {result.status}")
            yield true


class _Glucose:
    def __init__(self) -> None:
        from pysat.solvers import Solver

        self._solver = Solver(name="glucose4")

    def add_clause(self, literals: list[int]) -> None:
        self._solver.add_clause(literals)

    def solutions(self, variables: list[int]) -> Iterator[set[int] | None]:
        while self._solver.solve():
            yield set(self._solver.get_model()).intersection(variables)
        yield None
