"""From a rule's name, formula or function to a priority, and running a shop's floor by it."""

import ast
import inspect
import math
from collections import namedtuple
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from fjsp_bench import InputError

from .compiling.jit import NEVER, times
from .kernels import formulas
from .kernels.dispatching import NO_OPTION, Dispatching, Priority, describe, dispatch, new_dispatching, run_by
from .kernels.episodes import Shops
from .kernels.formulas import LAST_FIXED_TERM, NO_FORMULA, TERMS, Formula

_APPARENT_COST = "log(max(MPT, 0.0005) / W) + max(0, DD - 2*WKR + MPT - NOW) / (2*APT)"
NAMED = {
    "spt": "MPT",
    "lpt": "-MPT",
    "mwkr": "-WKR",
    "mor": "-NOR",
    "fifo": "ORT",
    "edd": "DD",
    "atc": _APPARENT_COST,
    "atcs": f"{_APPARENT_COST} + ST / APT",
}
PICKED_MACHINE = "same"
PUBLISHED = {
    "published-fifo": ("ORT", "MRT"),
    "published-mor": ("-NOR", "max(MRT, ORT)"),
    "published-spt": ("PT", PICKED_MACHINE),
    "published-mwkr": ("-WKR", "max(MRT, ORT)"),
}
"""The rule and the choice of machine with which papers on learned dispatching compare."""
Terms = namedtuple("Terms", TERMS)  # type: ignore[misc]

_MAX_LETTERS = 20_000
_OF_ONE = {
    "neg": formulas.NEGATED,
    "abs": formulas.ABS,
    "sqrt": formulas.SQRT,
    "log": formulas.LOG,
    "exp": formulas.EXP,
}
_OF_TWO = {
    **{"add": formulas.ADD, "sub": formulas.SUBTRACT, "mul": formulas.MULTIPLY, "div": formulas.DIVIDE},
    **{"min": formulas.MIN, "max": formulas.MAX},
}
_OPERATORS: dict[type, int] = {
    **{ast.Add: formulas.ADD, ast.Sub: formulas.SUBTRACT, ast.Mult: formulas.MULTIPLY, ast.Div: formulas.DIVIDE},
    **{ast.Pow: formulas.POWER, ast.Lt: formulas.BELOW, ast.LtE: formulas.AT_MOST, ast.Eq: formulas.EQUAL},
}
_MIRRORED: dict[type, int] = {ast.Gt: formulas.BELOW, ast.GtE: formulas.AT_MOST}


@lru_cache(maxsize=256)
def formula_of(text: str) -> Formula:
    """Only its syntax tree is read. Nothing in it is ever run as Python."""
    if len(text) > _MAX_LETTERS:
        raise InputError(f"a formula may have up to {_MAX_LETTERS:,} characters")
    try:
        steps = list(_steps(ast.parse(text.strip(), mode="eval").body))
    except (RecursionError, MemoryError):
        raise InputError("the formula is nested too deeply") from None
    except InputError:
        raise
    except (SyntaxError, ValueError, OverflowError) as error:
        raise InputError(f"{text[:60]!r} is no formula: {getattr(error, 'msg', error)}") from None
    code, constants = zip(*steps, strict=True)
    return Formula(np.array(code, np.int64), np.array(constants, float))


def _steps(node: ast.expr) -> Iterator[tuple[int, float]]:
    operands: list[ast.expr]
    match node:
        case ast.Constant(value=int() | float() as number):
            yield formulas.CONSTANT, float(number)
            return
        case ast.Name(id=name):
            yield _place_of(name), 0.0
            return
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            operands, codes = [operand], [formulas.NEGATED] * isinstance(sign, ast.USub)
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if type(op) in _OPERATORS:
            operands, codes = [left, right], [_OPERATORS[type(op)]]
        case ast.Compare(left, [op], [right]) if type(op) in _MIRRORED:
            operands, codes = [right, left], [_MIRRORED[type(op)]]
        case ast.IfExp(test, body, other):
            operands, codes = [test, body, other], [formulas.CHOICE]
        case ast.Call(ast.Name(id=name), [operand], []) if name.lower() in _OF_ONE:
            operands, codes = [operand], [_OF_ONE[name.lower()]]
        case ast.Call(ast.Name(id=name), [_, _, *_] as operands, []) if name.lower() in _OF_TWO and (
            len(operands) == 2 or name.lower() in ("min", "max")
        ):
            codes = [_OF_TWO[name.lower()]] * (len(operands) - 1)
        case _:
            raise InputError(
                f"a formula cannot have {ast.unparse(node)[:60]!r}. It has numbers, terms, + - * / **, comparisons, "
                f"`a if test else b`, and the functions {', '.join([*_OF_ONE, *_OF_TWO])}"
            )
    for operand in operands:
        yield from _steps(operand)
    yield from ((code, 0.0) for code in codes)


def _place_of(name: str) -> int:
    if name.upper() not in TERMS:
        near = get_close_matches(name.upper(), TERMS, 1) + get_close_matches(name.lower(), NAMED, 1)
        hint = f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
        raise InputError(
            f"unknown term or rule {name!r}.{hint} The terms are {', '.join(TERMS)}; the rules with a name are "
            f"{', '.join([*NAMED, *PUBLISHED])}."
        )
    return list(TERMS).index(name.upper())


class Rule(NamedTuple):
    priority: Priority
    picks: Callable[[Terms], Any] | None = None
    chooses: Callable[[Terms], Any] | None = None
    """Both are the user's functions, where they stand in for formulas."""


def rule_of(rule: Any, machine: Any = None) -> Rule:
    """Each is a name, a formula or a function. Without `machine`, an operation goes where it ends first."""
    for name, given in (("rule", rule), ("machine", "" if machine is None else machine)):
        if not (isinstance(given, str) or callable(given)):
            raise InputError(f"{name} is a name, a formula or a function, not {given!r}")
    if is_published := isinstance(rule, str) and rule in PUBLISHED:
        rule, machine = PUBLISHED[rule][0], machine or PUBLISHED[rule][1]
    formula = NO_FORMULA if callable(rule) else formula_of(NAMED.get(rule, rule))
    keeps_machine = machine == PICKED_MACHINE
    is_fixed = len(formula.code) and not ((formula.code > LAST_FIXED_TERM) & (formula.code < formulas.CONSTANT)).any()
    priority = Priority(
        depth=1 if is_fixed and not is_published else NEVER,
        formula=formula,
        machine_formula=NO_FORMULA if callable(machine) or keeps_machine else formula_of(machine or "ECT"),
        keeps_machine=keeps_machine,
        sees_busy_machines=is_published and not keeps_machine and not callable(machine),
        draws_lots=is_published,
    )
    functions = [_with_terms(each) if callable(each) else None for each in (rule, machine)]
    return Rule(priority._replace(depth=NEVER) if any(functions) else priority, *functions)


def _with_terms(function: Callable[..., Any]) -> Callable[[Terms], Any]:
    """A function takes terms as arguments of their names, or else one argument that has them all as attributes."""
    parameters = inspect.signature(function).parameters.values()
    needed = [
        each.name
        for each in parameters
        if each.name in TERMS or (each.default is each.empty and each.kind < each.VAR_POSITIONAL)
    ]
    if len(needed) == 1 and needed[0] not in TERMS:
        return function
    places = {name: _place_of(name) for name in needed}
    return lambda terms: function(**{name: terms[place] for name, place in places.items()})


def run_floor(shops: Shops, rule: Rule, seed: int = 0) -> Dispatching:
    run = new_dispatching(shops.real, shops.known, rule.priority, shops.scaled_by, seed)
    shops.mark(run.floor)
    if not (rule.picks or rule.chooses):
        return run_by(rule.priority, run)
    options = times(len(shops.real.option_time))
    terms = np.zeros((int(np.diff(shops.real.slot_first).sum()), len(TERMS) + 1))

    def best(function: Callable[[Terms], Any] | None, operation: int) -> int:
        count = describe(run.real, run, rule.priority, operation, options, terms)
        own = options[:count]
        values = (
            terms[:count, -1]
            if function is None
            else [_number(function(Terms(*row))) for row in terms[:count, :-1].tolist()]
        )
        return int(own[np.lexsort((run.real.option_machine[own], run.floor.owner[own], np.asarray(values)))[0]])

    option = NO_OPTION
    while dispatch(run.real, run, rule.priority, option, 0) >= 0:
        option = best(rule.picks, -1)
        operation = int(run.floor.owner[option])
        if not rule.priority.keeps_machine and np.diff(run.real.option_first[operation : operation + 2])[0] > 1:
            option = best(rule.chooses, operation)
    return run


def _number(value: Any) -> float:
    try:
        return math.inf if math.isnan(value) else float(value)
    except TypeError:
        raise InputError(f"a rule must return a number, not {value!r}") from None
