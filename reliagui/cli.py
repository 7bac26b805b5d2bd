"""The `reliagui` command."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from reliagui.problems import Refusal
from reliagui.version import __version__

BAD_INPUT = 2
_MOST_PROBLEMS = 100


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows would otherwise use a code page that has no λ.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        if arguments[:1] == ["run"]:
            return _run(_run_parser().parse_intermixed_args(arguments[1:]))
        return _open_window(_window_parser().parse_args(arguments).files)
    except Refusal as refusal:
        for problem in refusal.problems[:_MOST_PROBLEMS]:
            print(problem, file=sys.stderr)
        if len(refusal.problems) > _MOST_PROBLEMS:
            print(f"There are {len(refusal.problems) - _MOST_PROBLEMS} more problems.", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _window_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "reliagui",
        description="Open the ReliaGUI window.",
        epilog="`reliagui run FILE` solves without a window; `reliagui run --help` lists its options.",
    )
    parser.add_argument("files", metavar="FILE", nargs="*", type=Path, help="a file to open")
    parser.add_argument("--version", action="version", version=f"ReliaGUI {__version__}")
    return parser


def _run_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("reliagui run", description="Solve studies without a window.")
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path, help="a study file")
    parser.add_argument("--json", action="store_true", help="print the results as JSON, and nothing else")
    parser.add_argument("--only", metavar="KEY[,KEY]", action="append", default=[], help="compute just these results")
    return parser


def _open_window(files: list[Path]) -> int:
    has_display = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform == "linux" and not has_display:
        print("There is no display to open a window on. `reliagui run FILE` solves without one.", file=sys.stderr)
        return 1
    from reliagui.gui.application import run

    return run(files)


def _run(options: argparse.Namespace) -> int:
    from reliagui.files.batch import Batch

    only = [key.strip() for keys in options.only for key in keys.split(",") if key.strip()]
    batch = Batch(options.files)
    try:
        output = json.dumps({"studies": batch.results(only)}, allow_nan=False) if options.json else batch.text(only)
    finally:
        for warning in batch.warnings():
            print(f"Warning: {warning}", file=sys.stderr)
    print(output)
    return 0
