"""Running a command, and turning its errors into exit statuses."""

import gc
import io
import os
import sys
from importlib import import_module
from pkgutil import iter_modules

import click

from skewflow.cli import commands
from skewflow.cli.command import root
from skewflow.errors import InputError, SkewflowError, called_from_shell
from skewflow.progress import show_progress

for _module in iter_modules(commands.__path__):
    import_module(f"{commands.__name__}.{_module.name}")  # Each adds its commands to `root`.


def run() -> int:
    """The entry point of the installed command: `main`, with the garbage collector held back.

    Importing makes a great many objects that live to the end. Looking for garbage among them, then
    and at exit, would take a third of a small solve's time.
    """
    gc.set_threshold(200_000)
    try:
        return main()
    finally:
        gc.freeze()


def main(arguments: list[str] | None = None) -> int:
    """Run one command. Returns 0 when done, 2 for a wrong input or call, and 1 otherwise."""
    show_progress()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Its encoding may lack a name's letters.
    try:
        with called_from_shell():
            # On Windows, click would take a query's `$path` for a variable, and its `*` for files.
            status = root.main(
                arguments, "skewflow", standalone_mode=False, windows_expand_args=False
            )
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        return _fail("Stopped.", 1)
    except SkewflowError as error:
        return _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except MemoryError:
        return _fail("Out of memory. `skewflow check FILE` estimates what a network needs.", 1)
    except BrokenPipeError:
        # Python flushes standard output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _fail(f"{error.filename or 'skewflow'}: {error.strerror or error}.", 1)
    return status if isinstance(status, int) else 0


def _fail(message: str, status: int) -> int:
    click.echo(message, err=True)
    return status
