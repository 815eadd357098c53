"""The Typer application: help, and the errors of a command line that is not well formed."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Annotated, Any, get_args

import typer

from omqx import version
from omqx.cli.commands import Command
from omqx.cli.options import Positional
from omqx.cli.terminal import write


def run_with_typer(commands: list[Command], arguments: list[str]) -> int:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(_root)
    for command in commands:
        app.command(command.name, help=command.function.__doc__)(_callback(command))
    app(arguments, prog_name="omqx")
    return 0


def _version(wanted: bool) -> None:
    if wanted:
        write(f"omqx {version.__version__}\n")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Certain answers to ontology-mediated queries with closed predicates.

    The default command is translate.
    """


def _callback(command: Command) -> Callable[..., None]:
    def callback(**values: Any) -> None:
        raise typer.Exit(command.run(values))

    parameters = list(map(_for_typer, command.parameters()))
    vars(callback)["__signature__"] = Signature(parameters)
    callback.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return callback


def _for_typer(parameter: Parameter) -> Parameter:
    kind, declared = get_args(parameter.annotation)
    make: Any = typer.Argument if isinstance(declared, Positional) else typer.Option
    return parameter.replace(annotation=Annotated[kind, make(*declared.flags, **declared.settings)])
