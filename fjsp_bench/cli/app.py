"""How a function becomes a command: shared flags, and errors as exit codes."""

import functools
import inspect
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from importlib import import_module
from typing import Annotated, Any, NamedTuple

import typer
from typer.core import TyperGroup

from ..errors import InputError
from ..notes import printable
from ..wrapping import terminal_width, wrapped

VERDICT_IS_NO, BAD_INPUT, INTERRUPTED = 1, 2, 130
is_wide = ContextVar("is_wide", default=False)


class _Commands(TyperGroup):
    words: Sequence[str] = ()
    """The command line, for an error that says what to try next."""

    def parse_args(self, context: Any, words: list[str]) -> list[str]:
        _Commands.words = list(words)
        return super().parse_args(context, words)


class Command(NamedTuple):
    module: str
    """Which has a function of the command's name."""
    about: str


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
    for name, (module, about) in commands.items():
        if name == wanted:
            app.command(name, help=about)(_as_command(getattr(import_module(f".{module}", __package__), name)))
        else:
            app.command(name, help=about)(lambda: None)
    return app


def say(message: str) -> None:
    """On stderr, which is looked up each time: the progress line swaps it while it is drawn."""
    width = None if is_wide.get() else terminal_width(sys.stderr)
    print(*(wrapped(message, width) if width else [message]), sep="\n", file=sys.stderr, flush=True)


def _as_command(function: Callable[..., int | None]) -> Callable[..., None]:
    """A function returns its exit code. A parameter `options` stands for all the flags of `ReadOptions`.

    One with a `style` prints tables, and so gets `--wide`.
    """
    from ..formats.options import ReadOptions

    parameters = dict(inspect.signature(function).parameters)
    if "style" in parameters:
        wide = Annotated[bool, typer.Option("--wide", help="Show every column, even if lines then wrap.")]
        parameters["wide"] = inspect.Parameter("wide", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=wide)
    flags = _read_flags() if parameters.pop("options", None) else []

    @functools.wraps(function)
    def command(**given: Any) -> None:
        is_wide.set(given.pop("wide", False))
        try:
            if flags:
                given["options"] = ReadOptions(**{flag.name: given.pop(flag.name) for flag in flags})
            code = function(**given)
        except InputError as error:
            for line in f"error: {error}".splitlines():
                say(printable(line))
            for advice in getattr(error, "advice", ()):
                print("try:", printable(shlex.join(["fjsp-bench", *_Commands.words, *advice])), file=sys.stderr)
            code = BAD_INPUT
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            code = INTERRUPTED
        raise typer.Exit(code or 0)

    signature = inspect.Signature([*parameters.values(), *flags])
    vars(command)["__signature__"] = signature
    command.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    return command


def _read_flags() -> list[inspect.Parameter]:
    from ..formats.options import PUBLIC_OPTIONS

    flags = []
    for field in PUBLIC_OPTIONS:
        choices = " One of: " + ", ".join(field.metadata["one_of"]) + "." if field.metadata["one_of"] else ""
        annotation: Any = Annotated[field.type, typer.Option(help=field.metadata["about"] + choices)]
        flags.append(inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
    return flags
