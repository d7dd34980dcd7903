"""How a function becomes a command: shared flags, and errors as exit codes."""

import functools
import inspect
import shlex
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..errors import InputError
from ..formats.options import PUBLIC_OPTIONS, ReadOptions
from ..notes import printable

VERDICT_IS_NO, BAD_INPUT, INTERRUPTED = 1, 2, 130


class _Commands(TyperGroup):
    words: Sequence[str] = ()
    """The command line, for an error that says what to try next."""

    def parse_args(self, context: Any, words: list[str]) -> list[str]:
        _Commands.words = list(words)
        return super().parse_args(context, words)


app = typer.Typer(
    cls=_Commands,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    add_completion=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fjsp-bench {version('fjsp-bench')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """The referee of flexible job shop scheduling. Try: fjsp-bench compare mk05"""


def register(*functions: Callable[..., int | None]) -> None:
    for function in functions:
        app.command()(_as_command(function))


def _as_command(function: Callable[..., int | None]) -> Callable[..., None]:
    """A function returns its exit code. A parameter `options` stands for all the flags of `ReadOptions`."""
    parameters = dict(inspect.signature(function).parameters)
    flags = _read_flags() if parameters.pop("options", None) else []

    @functools.wraps(function)
    def command(**given: Any) -> None:
        try:
            if flags:
                given["options"] = ReadOptions(**{flag.name: given.pop(flag.name) for flag in flags})
            code = function(**given)
        except InputError as error:
            print("error:", "\n".join(map(printable, str(error).splitlines())), file=sys.stderr)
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
    flags = []
    for field in PUBLIC_OPTIONS:
        choices = " One of: " + ", ".join(field.metadata["one_of"]) + "." if field.metadata["one_of"] else ""
        annotation: Any = Annotated[field.type, typer.Option(help=field.metadata["about"] + choices)]
        flags.append(inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
    return flags
