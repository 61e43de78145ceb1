"""The `stgp` command."""

import sys
from collections.abc import Sequence

from stgp_app.cli.console import show
from stgp_app.cli.parser import build_parser
from stgp_core.errors import StgpError
from stgp_core.store import Store


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    try:
        show(Store().run(lambda: arguments.command(arguments)), as_json=arguments.json)
    except StgpError as error:
        print(f"stgp: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print("stgp: out of memory. Use fewer turbines or a shorter period.", file=sys.stderr)
        return 1
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        sys.stdout = None
    except KeyboardInterrupt:
        print("\nstgp: stopped. Run it again to resume from the finished parts.", file=sys.stderr)
        return 130
    return 0
