"""One round of questions: the read goes on under the likeliest answers, so that all that is open is asked at once."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ...notes import note, notes_held
from ..cells.document import Document
from ..cells.source import Advice, LocatedError, Questions, Trial
from ..layouts.reading import Reading, in_a_few_words
from ..options import ReadOptions
from .references import evident_roles

Opener: TypeAlias = Callable[[ReadOptions], Document]
_MAX_READS, _MAX_BYTES_READ, _MAX_LISTED = 30, 32 * 2**20, 50


class Inquiry(NamedTuple):
    """What is known of a file, and what is open."""

    name: str
    options: ReadOptions
    """The user's, and those that the file's own values give."""
    document: Document | None
    reading: Reading | None
    """Under the likeliest answers, if there are questions."""
    questions: list[LocatedError]

    retry: Callable[[Advice], Trial] | None

    def settled(self) -> Reading:
        if self.reading and not self.questions:
            return self.reading
        error = self.questions[0] if len(self.questions) == 1 else Questions(self.questions, self._listed())
        error.retry, error.place = self.retry, Path(self.name)
        raise error

    def _listed(self) -> str:
        count = len(self.questions)
        lines = [f"{self.name}: {count} things are open; each assumes the likeliest answers to those before"]
        lines += (f"{number}. {question}" for number, question in enumerate(self.questions[:_MAX_LISTED], 1))
        lines.append("`fjsp-bench info FILE --save-reading reading.toml` writes them all as lines to fill in.")
        return "\n".join(lines)


def inquiry_into(
    opener: Opener, understand: Callable[[Document], Reading], options: ReadOptions, name: str, looks_ahead: bool = True
) -> Inquiry:
    """Without `looks_ahead`, it ends with the questions that need no assumption."""
    retry = partial(_tried, opener, understand, options)
    known, questions, reading, bytes_read = options, dict[str, LocatedError](), None, 0
    for reads in range(1, _MAX_READS + 1):
        document, fault = None, None
        with notes_held() as notes:
            try:
                reading = understand(document := opener(options))
            except LocatedError as error:
                fault = error
        bytes_read += sum(len(file.content) for file in document.files) if document else 0
        if fault and document and reads < _MAX_READS and (words := _evident(document)):
            known, options = known.with_words(words), options.with_words(words)
            continue
        for message in () if questions else notes:
            note(message)
        raised = fault.each if fault else ()
        new = {str(each): each for each in raised if str(each) not in questions}
        questions |= new
        assumed = [word for each in new.values() for answer in each.answers[:1] for word in answer]
        if not (assumed and looks_ahead) or bytes_read > _MAX_BYTES_READ:
            break
        options = options.with_words(assumed)
    return Inquiry(name, known, document, reading, list(questions.values()), retry)


def _tried(opener: Opener, understand: Callable[[Document], Reading], options: ReadOptions, words: Advice) -> Trial:
    with notes_held():
        inquiry = inquiry_into(opener, understand, options.with_words(words), "", looks_ahead=False)
    if inquiry.questions:
        return Trial(inquiry.questions[0].shop, Questions(inquiry.questions))
    return Trial(in_a_few_words(inquiry.settled().instance))


def _evident(document: Document) -> list[str]:
    with suppress(LocatedError), notes_held(), document.source.blamed():
        return list(evident_roles(document))
    return []
