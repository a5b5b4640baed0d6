"""The entry point. Help is plain ASCII, and numerical code is imported only by a command that runs."""

import io
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, ParamSpec

import typer

from positivity_cli import __version__
from positivity_cli.batch import machine
from positivity_cli.cli.commands import bundle, check, constants, init, plot, run, show
from positivity_cli.report.failures import ExitStatus, failure_from
from positivity_cli.report.output import complain, discard, unwritable_stdout

Arguments = ParamSpec("Arguments")

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"posverify {__version__}", flush=True)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Prove by computer that -Laplace(u) = f(u), with u = 0 on the boundary, has a positive solution.

    \b
    Examples:
      posverify init mine.toml            write a problem file to start from
      posverify run mine.toml --out out   prove it, and keep the certificate
      posverify check out/mine.json       prove the certificate again
      posverify plot out/mine.json -o mine.png

    Exit status: 0 when all was proved, 1 when something was not, 2 for bad input.
    """


def _exiting(command: Callable[Arguments, ExitStatus]) -> Callable[Arguments, None]:
    """Make the command end in an exit status, never in a traceback."""

    @wraps(command)
    def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> None:
        try:
            machine.fit_address_space()
            status = command(*arguments, **options)
        except KeyboardInterrupt:
            status = ExitStatus.INTERRUPTED
        except BrokenPipeError:
            discard(sys.stdout)
            status = ExitStatus.BROKEN_PIPE
        except Exception as error:
            failure = failure_from(error)
            complain(failure.message)
            status = failure.status
        raise typer.Exit(int(status))

    return guarded


app.command()(_exiting(run.run))
app.command()(_exiting(check.check))
app.command()(_exiting(show.show))
app.command()(_exiting(plot.plot))
app.command()(_exiting(bundle.bundle))
app.command()(_exiting(constants.constants))
app.command()(_exiting(init.init))


def main() -> None:
    machine.collect_less()
    if sys.stdout is None:
        complain("cannot write to stdout: it is closed")
        sys.exit(ExitStatus.BAD_INPUT)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="posverify")
    except OSError as error:  # in the help or the version, which no command prints
        complain(str(unwritable_stdout(error)))
        sys.exit(ExitStatus.BAD_INPUT)
