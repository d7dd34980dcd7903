"""What is known of an operation's past, and what is only assumed. With it, later news can overturn an assumption."""

from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from ..errors import InputError, excerpt
from .calendar import Span
from .times import Time, exact, show


class Log(NamedTuple):
    start: Time
    end: Time
    pieces: Time
    """The good pieces made in this time. An order without a quantity has one piece."""
    scrap: Time = 0


class Outside(NamedTuple):
    """The reported dates of a subcontracted step."""

    position: int
    """Its place, from 0, among the subcontracted steps before the operation."""
    sent: Time
    back: Time


class History(NamedTuple):
    known_until: Time | None = None
    """If its start is a fact, the instant up to which its progress is one too."""
    assumed_work: tuple[Span, ...] = ()
    """When it is assumed to have been at work since then, or since its start."""
    share_before: Time = 1
    """The share of its pieces that was left before that."""
    earlier_work: tuple[Span, ...] = ()
    """When it is assumed to have been at work before it was interrupted."""
    logs: tuple[Log, ...] = ()
    outside: tuple[Outside, ...] = ()
    is_implied: bool = False
    """It is known to be finished only because a later step has begun."""

    @property
    def basis(self) -> str:
        is_known = self.known_until is not None or self.logs
        return "reported" if is_known and not (self.assumed_work or self.earlier_work) else "assumed"

    @property
    def scrap(self) -> Time:
        return sum(log.scrap for log in self.logs)

    @property
    def last_worked(self) -> Time:
        return max([0, *(span[1] for span in (*self.assumed_work, *self.earlier_work, *self.logs))])

    def set_aside(self, share_left: Time) -> "History":
        """Returns the history of work that has stopped, and whose rest will start like a new operation."""
        earlier = (*self.earlier_work, *self.assumed_work)
        return History(share_before=share_left, earlier_work=earlier, logs=self.logs, outside=self.outside)

    def as_text(self, span: Span | None, is_done: bool) -> str:
        """Returns a plan's cell. It leaves out what follows from the basis and the span in which the row has run."""
        usual = _usual(self.basis, span)
        if is_done and len(self.logs) == 1 and self.logs[0][:2] == span and not self.scrap:
            usual = usual._replace(logs=self.logs)
        stated = ((name, own) for name, own, other in zip(self._fields, self, usual, strict=True) if own != other)
        return "; ".join(f"{name} {_as_text(value)}".strip() for name, value in stated)


NO_HISTORY = History()


def history_in(text: str, basis: str, span: Span | None, on_clock: Callable[[Time], Time]) -> History:
    """Reads a plan's cell. `on_clock` converts its instants, and `span` is converted already."""
    stated: dict[str, Any] = {}
    try:
        for name, *words in map(str.split, filter(str.strip, text.split(";"))):
            rows = [[exact(Decimal(each)) for each in word.split("/")] for word in words]
            match name:
                case "known_until":
                    stated[name] = on_clock(rows[0][0]) if rows else None
                case "share_before":
                    stated[name] = min(1, max(0, rows[0][0]))
                case "is_implied":
                    stated[name] = bool(rows[0][0])
                case "assumed_work" | "earlier_work":
                    stated[name] = tuple((on_clock(begin), on_clock(end)) for begin, end in rows)
                case "logs":
                    stated[name] = tuple(
                        Log(on_clock(begin), on_clock(end), good, bad) for begin, end, good, bad in rows
                    )
                case "outside":
                    stated[name] = tuple(Outside(int(at), on_clock(sent), on_clock(back)) for at, sent, back in rows)
                case _:
                    raise ValueError
    except (ValueError, IndexError, InvalidOperation):
        raise InputError(f"the history {excerpt(text)} is damaged; it is not meant to be edited") from None
    return _usual(basis, span)._replace(**stated)


def _usual(basis: str, span: Span | None) -> History:
    """A plan without a basis is older than assumptions that can be overturned, so its past counts as reported."""
    if span is None:
        return NO_HISTORY
    return History(assumed_work=(span,)) if basis == "assumed" else History(known_until=span[1])


def _as_text(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join("/".join(map(show, each)) for each in value)
    return "" if value is None else show(+value)
