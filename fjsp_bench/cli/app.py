"""How a function becomes a command: shared flags, and errors as exit codes."""

import functools
import inspect
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from importlib import import_module
from typing import Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand, TyperGroup

from ..errors import InputError
from ..notes import printable
from ..wrapping import terminal_width, wrapped

VERDICT_IS_NO, BAD_INPUT, INTERRUPTED = 1, 2, 130
_NO_INPUT = "no_input"
is_wide = ContextVar("is_wide", default=False)


class _Commands(TyperGroup):
    words: Sequence[str] = ()
    """The command line, for an error that says what to try next."""
    listed: Mapping[str, "Command"] = {}

    def parse_args(self, context: Any, words: list[str]) -> list[str]:
        _Commands.words = list(words)
        return super().parse_args(context, words)

    def format_commands(self, context: Any, formatter: Any) -> None:
        for group in dict.fromkeys(command.group for command in self.listed.values()):
            with formatter.section(group):
                formatter.write_dl([(name, own.about) for name, own in self.listed.items() if own.group == group])


class _WithReadingApart(TyperCommand):
    def format_options(self, context: Any, formatter: Any) -> None:
        from ..formats.options import PUBLIC_OPTIONS

        of_reading = {_NO_INPUT, *(option.name for option in PUBLIC_OPTIONS)}
        groups: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": [], "Options for reading files": []}
        for parameter in self.get_params(context):
            if record := parameter.get_help_record(context):
                group = "Options for reading files" if parameter.name in of_reading else "Options"
                groups["Arguments" if parameter.param_type_name == "argument" else group].append(record)
        for title, records in groups.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


class Command(NamedTuple):
    module: str
    """Which has a function of the command's name."""
    about: str
    group: str


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fjsp-bench {version('fjsp-bench')}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """The referee of flexible job shop scheduling. Try: fjsp-bench compare mk05"""


def new_app(commands: Mapping[str, Command], wanted: str) -> typer.Typer:
    """The commands other than the wanted one are only listed."""
    app = typer.Typer(
        cls=_Commands,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        add_completion=False,
        no_args_is_help=True,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    _Commands.listed = commands
    for name, (module, about, _) in commands.items():
        if name == wanted:
            function = getattr(import_module(f".{module}", __package__), name)
            app.command(name, help=about, cls=_WithReadingApart)(_as_command(function))
        else:
            app.command(name, help=about)(lambda: None)
    return app


def say(message: str) -> None:
    """On stderr, which is looked up each time: the progress line swaps it while it is drawn."""
    width = None if is_wide.get() else terminal_width(sys.stderr)
    indent = message[: len(message) - len(message.lstrip(" "))]
    lines = [indent + line for line in wrapped(message[len(indent) :], width - len(indent))] if width else [message]
    print(*lines, sep="\n", file=sys.stderr, flush=True)


def _as_command(function: Callable[..., int | None]) -> Callable[..., None]:
    """A function returns its exit code. A parameter `options` stands for all the flags of `ReadOptions`.

    One with a `style` prints tables, and so gets `--wide`.
    """
    parameters = dict(inspect.signature(function).parameters)
    if "style" in parameters:
        wide = Annotated[bool, typer.Option("--wide", help="Show every column, even if lines then wrap.")]
        parameters["wide"] = inspect.Parameter("wide", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=wide)
    flags = _read_flags() if parameters.pop("options", None) else []

    @functools.wraps(function)
    def command(**given: Any) -> None:
        is_wide.set(given.pop("wide", False))
        try:
            code = _with_its_questions(function, given, [flag.name for flag in flags]) if flags else function(**given)
            sys.stdout.flush()
        except InputError as error:
            _report(error, has_options=bool(flags))
            code = BAD_INPUT
        except BrokenPipeError:
            raise
        except OSError as error:
            _tell_of(error)
            code = BAD_INPUT
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            code = INTERRUPTED
        raise typer.Exit(code or 0)

    signature = inspect.Signature([*parameters.values(), *flags])
    vars(command)["__signature__"] = signature
    command.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    return command


def _with_its_questions(function: Callable[..., int | None], given: dict[str, Any], flags: list[str]) -> int | None:
    """A command reads its files before it does anything else, so it can begin again with the answers."""
    from ..formats.cells.source import LocatedError
    from ..formats.options import ReadOptions

    options, dialogue = {flag: given.pop(flag) for flag in flags}, None
    may_ask = not options.pop(_NO_INPUT)
    read = ReadOptions(**options)
    while True:
        try:
            code = function(**given, options=dialogue.options if dialogue else read)
            break
        except LocatedError as error:
            from .asking import Dialogue, can_ask

            if not (may_ask and error.each[0].answers and can_ask()):
                raise
            if not (dialogue := dialogue or Dialogue(read, say)).settle(error):
                raise InputError("the file's questions are still open") from None
    if dialogue:
        dialogue.offer_to_save()
    return code


def _report(error: InputError, has_options: bool) -> None:
    from ..formats.cells.source import LocatedError
    from .advising import lines_of_advice

    for line in f"error: {error}".splitlines():
        say(printable(line))
    if has_options and isinstance(error, LocatedError):
        for line in lines_of_advice(error, ["fjsp-bench", *_Commands.words]):
            print(line, file=sys.stderr)


def _tell_of(error: OSError) -> None:
    """For a full disk, and whatever else the system refuses."""
    try:
        sys.stdout.flush()
    except OSError:  # Python would try again as it ends, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    say(printable(f"error: {f'{error.filename}: ' * bool(error.filename)}{error.strerror or error}"))


def _read_flags() -> list[inspect.Parameter]:
    from ..formats.options import PUBLIC_OPTIONS

    flags = []
    for field in PUBLIC_OPTIONS:
        choices = " One of: " + ", ".join(field.metadata["one_of"]) + "." if field.metadata["one_of"] else ""
        annotation: Any = Annotated[field.type, typer.Option(help=field.metadata["about"] + choices)]
        flags.append(inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
    no_input = Annotated[bool, typer.Option("--no-input", help="Never ask, even in a terminal.")]
    return [*flags, inspect.Parameter(_NO_INPUT, inspect.Parameter.KEYWORD_ONLY, default=False, annotation=no_input)]
