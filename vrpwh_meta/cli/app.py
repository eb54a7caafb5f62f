"""The command group, and how every outcome becomes a message and an exit code."""

import errno
import io
import os
import sys
import warnings
from collections.abc import Sequence
from functools import cache
from typing import NoReturn

import click

from vrpwh_meta import __version__
from vrpwh_meta.cli.bench import bench
from vrpwh_meta.cli.check import check
from vrpwh_meta.cli.console import BAD_INPUT, INTERRUPTED, tell
from vrpwh_meta.cli.convert import convert
from vrpwh_meta.cli.fleet import fleet
from vrpwh_meta.cli.generate import generate
from vrpwh_meta.cli.inputs import with_a_whole_depot
from vrpwh_meta.cli.listing import listing
from vrpwh_meta.cli.solve import solve
from vrpwh_meta.cli.tune import tune
from vrpwh_meta.errors import InputError, VrpwhWarning, place_in_a_plugin
from vrpwh_meta.naming.spelling import naming_flags


@click.group(
    commands=[solve, fleet, check, convert, generate, listing, tune, bench],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, message="%(version)s")
def vrpwh() -> None:
    """Shorten a delivery day with a helper who hops off the truck. Try: vrpwh solve"""


def main(args: Sequence[str] | None = None) -> NoReturn:
    """Run the command line, and exit."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    tell_once = cache(tell)
    with naming_flags(), warnings.catch_warnings(action="always", category=VrpwhWarning):
        warnings.showwarning = lambda message, *_, **__: tell_once(f"warning: {message}")
        sys.exit(_exit_code(args))


def _exit_code(args: Sequence[str] | None) -> int:
    try:
        given = list(sys.argv[1:] if args is None else args)
        # Given no arguments, click takes the program's own, and on Windows expands their patterns.
        args = args if (joined := with_a_whole_depot(given)) == given else joined
        return vrpwh.main(args, "vrpwh", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.ClickException as error:
        tell(f"error: {error.format_message()}")
    except InputError as error:
        tell(f"error: {error}" + (f" ({place})" if (place := place_in_a_plugin(error)) else ""))
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EBADF) or error.filename:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Or Python would try the output again as it exits.
        tell(f"error: cannot write the output: {error.strerror}")
    except (click.Abort, KeyboardInterrupt) as error:
        if isinstance(error.__cause__, EOFError):  # Click takes it for Ctrl-D, but nothing here prompts.
            raise error.__cause__ from None
        tell("Interrupted.")
        return INTERRUPTED
    return BAD_INPUT
