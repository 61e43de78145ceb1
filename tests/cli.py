"""Runs the `stgp` command in this process."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout

from stgp_app.cli import main


def run(*arguments):
    """Exit code, stdout and stderr."""
    out, errors = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), io.StringIO()
    with redirect_stdout(out), redirect_stderr(errors):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as exit:
            code = exit.code
    out.seek(0)
    return code, out.read(), errors.getvalue()


def run_json(*arguments):
    code, out, errors = run(*arguments, "--json")
    assert code == 0, errors
    return json.loads(out)
