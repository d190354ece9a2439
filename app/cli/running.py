"""How a command ends: errors on one line, a closed pipe, Ctrl-C, and their exit codes."""

import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import click

from app.cli.terminal import drop, say
from app.cli.wording import describe
from app.core.errors import GridgroveError

STOP_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]


def examples(*lines: str) -> str:
    """An epilog that click does not wrap."""
    return "\b\nExamples:\n" + "\n".join(f"  {line}" for line in lines)


class Program(click.Group):
    """Reports every error on one line, with no usage text around it."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        kwargs["standalone_mode"] = False
        try:
            sys.exit(super().main(*args, **kwargs))
        except click.exceptions.NoArgsIsHelpError as error:
            error.show()
            sys.exit(error.exit_code)
        except click.ClickException as error:
            context = error.ctx if isinstance(error, click.UsageError) else None
            hint = f" See '{context.command_path} --help'." if context else ""
            say(f"Error: {error.format_message()}{hint}")
            sys.exit(error.exit_code)
        except click.Abort:
            sys.exit(128 + signal.SIGINT)


class LocalCommand(click.Command):
    """A command that calls the services in this process."""

    def __init__(
        self, *args: Any, sections: Mapping[str, str] | None = None, **kwargs: Any
    ) -> None:
        """`sections` has a title in the help for each option that begins a group."""
        super().__init__(*args, **kwargs)
        self._sections = sections or {}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {"Options": []}
        title = "Options"
        for parameter in self.get_params(ctx):
            title = self._sections.get(parameter.name or "", title)
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                is_help = "--help" in parameter.opts
                groups.setdefault("Options" if is_help else title, []).append(record)
        for title, records in groups.items():
            with formatter.section(title):
                formatter.write_dl(records)

    def invoke(self, ctx: click.Context) -> None:
        try:
            with _stopping_cleanly():
                super().invoke(ctx)
        except GridgroveError as error:
            raise click.ClickException(describe(error, ctx)) from None
        except BrokenPipeError:  # the reader, such as `head`, has all that it wants
            drop(sys.stdout)
        except OSError as error:
            drop(sys.stdout)
            place = f"{str(error.filename)!r}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}.") from None
        except MemoryError:
            raise click.ClickException("There is not enough memory. Ask for less.") from None


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """A signal to stop unwinds the stack, so that unfinished files are removed."""
    received: list[int] = []

    def stop(number: int, _frame: object) -> None:
        received.append(number)
        if not isinstance(sys.exception(), KeyboardInterrupt):  # or it would cut clean-up short
            raise KeyboardInterrupt

    heeded = [number for number in STOP_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, stop) for number in heeded}
    try:
        yield
    except BaseException:
        if not received:  # not told by its type, as an interrupted import raises ImportError
            raise
        drop(sys.stdout)
        say("Interrupted.")
        raise click.exceptions.Exit(128 + received[0]) from None
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
