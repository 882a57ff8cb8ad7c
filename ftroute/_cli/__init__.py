"""The command line. It parses, calls the library and prints.

Each command is a module with a `command`, and imports the library only when it runs, so that
`--help` is quick. Other packages add commands through the `ftroute.commands` entry point.
"""

import contextlib
import difflib
import importlib
import os
import sys
from importlib.metadata import entry_points
from typing import Any

import click

from ftroute import __version__
from ftroute._cli.output import plain
from ftroute._errors import FtrouteError

COMMANDS = (
    "topologies",
    "info",
    "build",
    "route",
    "connected",
    "distance",
    "drill",
    "verify",
    "compare",
    "impact",
    "suggest",
    "explore",
    "scenario",
    "sweep",
    "table1",
    "congest",
    "export",
    "selftest",
)

_BAD_INPUT = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*COMMANDS, *sorted(entry_points(group="ftroute.commands").names)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command: click.Command | None = None
        if cmd_name in COMMANDS:
            command = importlib.import_module(f"{__name__}.{cmd_name}").command
        else:
            for entry in entry_points(group="ftroute.commands", name=cmd_name):
                command = entry.load()
        if command:
            command.name = cmd_name
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        names = self.list_commands(ctx)
        if args[0] not in names and not ctx.resilient_parsing:
            for close in difflib.get_close_matches(args[0].lower(), names, 1):
                ctx.fail(f"No such command {args[0]!r}. Did you mean {close!r}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands, wrapping a long summary that click would cut short."""
        commands = filter(None, (self.get_command(ctx, name) for name in self.list_commands(ctx)))
        with formatter.section("Commands"):
            formatter.write_dl([(x.name or "", x.get_short_help_str(200)) for x in commands])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except FtrouteError as error:
            message, status = f"Error: {error}", _BAD_INPUT
        except MemoryError:
            message, status = "Error: there is not enough memory for this input", _BAD_INPUT
        except KeyboardInterrupt:
            message, status = "Interrupted", _INTERRUPTED
        except OSError as error:
            # If it was standard output that failed, the flush at exit would fail again.
            with contextlib.suppress(OSError, ValueError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                raise SystemExit(_PIPE_CLOSED) from None
            message, status = f"Error: {error}", _BAD_INPUT
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:
            from ftroute._rivals.custom import blame

            if not (fault := blame(error)):
                raise
            message, status = f"Error: {fault}", _BAD_INPUT
        click.echo("\n".join(map(plain, message.split("\n"))), err=True)
        raise SystemExit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="ftroute")
def main() -> None:
    """Route round failed links from labels alone.

    TOPOLOGY is a file, a TopoHub name (sndlib/germany50), a generator (fattree:8, grid:30x30) or a
    saved .ftr network. Exit status: 0 done, 1 a check failed, 2 bad input.
    """
    for stream in (sys.stdout, sys.stderr):
        # A node's name must not end a command just because the terminal cannot show it.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
