"""The `reliagui` command."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from reliagui import console
from reliagui.core.problems import Refusal, quoted
from reliagui.core.scratch import NoScratchSpace
from reliagui.files.wildcards import expanded
from reliagui.version import __version__

if TYPE_CHECKING:
    from reliagui.files.batch import Batch

BAD_INPUT = 2
_INTERRUPTED = 130
"""The exit status that shells use for Ctrl+C."""
_MAX_PROBLEMS = 100


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    console.use_utf8()
    # This must be set before NumPy loads. On a busy computer, the threads of OpenBLAS wait for one another, which can
    # make a test plan seven times as slow.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        if arguments[:1] == ["run"]:
            with console.showing_progress():
                return _run(_run_parser().parse_intermixed_args(arguments[1:]))
        if arguments[:1] == ["validate"]:
            argparse.ArgumentParser("reliagui validate", description="Recompute the published figures.").parse_args(
                arguments[1:]
            )
            with console.showing_progress():
                return _validate()
        return _open_window(expanded(_window_parser().parse_args(arguments).files))
    except Refusal as refusal:
        for problem in refusal.problems[:_MAX_PROBLEMS]:
            console.remark(problem.with_flags)
        if len(refusal.problems) > _MAX_PROBLEMS:
            console.remark(f"There are {len(refusal.problems) - _MAX_PROBLEMS} more problems.")
        return BAD_INPUT
    except NoScratchSpace as error:
        console.remark(error)
        return BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except console.OutputClosed:
        return 1
    finally:
        console.flush()


def _window_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "reliagui",
        description="Open the ReliaGUI window.",
        epilog="`reliagui run FILE` solves without a window; `reliagui run --help` lists its options. "
        "`reliagui validate` recomputes the published figures.",
    )
    parser.add_argument("files", metavar="FILE", nargs="*", type=Path, help="a file to open")
    parser.add_argument("--version", action="version", version=f"ReliaGUI {__version__}")
    return parser


def _run_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("reliagui run", description="Solve studies without a window.")
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        type=Path,
        help="a study file, a table, or Open-PSA files; * and ? match several",
    )
    parser.add_argument("--json", action="store_true", help="print the results as JSON, and nothing else")
    parser.add_argument("--only", metavar="KEY[,KEY]", action="append", default=[], help="compute just these results")
    parser.add_argument("--case", metavar="NAME", action="append", default=[], help="just this case; may be repeated")
    parser.add_argument("--load", metavar="TABLE", type=Path, help="a load for the stations")
    group = parser.add_argument_group("export")
    group.add_argument("--xlsx", metavar="OUT", type=Path, help="write an Excel workbook")
    group.add_argument("--pdf", metavar="OUT", type=Path, help="write a PDF report")
    group.add_argument("--save", metavar="OUT.relia", type=Path, help="write the inputs as a study file")
    group.add_argument("--open-psa", metavar="OUT.xml", type=Path, help="write the fault tree in Open-PSA format")
    group.add_argument("--summary", action="store_true", help="the short PDF and workbook, which lead to the decision")
    group.add_argument("--paper", type=str.lower, choices=("a4", "letter"), default="a4", help="for the PDF")
    group.add_argument("--title", help="for the report")
    group.add_argument("--author", help="for the report")
    group = parser.add_argument_group("for tables that could be read two ways")
    group.add_argument("--encoding", default="", help="of a text table, such as cp1250")
    group.add_argument("--decimal-mark", choices=(".", ","), metavar="MARK", help="a point or a comma")
    group.add_argument("--sheet", metavar="NAME", help="the sheet with the machines or the record")
    group.add_argument(
        "--column",
        dest="named_columns",
        metavar="KEY=HEADING",
        type=_key_and_heading,
        action="append",
        default=[],
        help="the column that holds a key of the study file, such as capacity=Pmax; may be repeated",
    )
    group.add_argument(
        "--unit",
        dest="named_units",
        metavar="HEADING=UNIT",
        type=_heading_and_unit,
        action="append",
        default=[],
        help="the unit of a column, such as MTTR=h; may be repeated",
    )
    group.add_argument("--skip-incomplete", action="store_true", help="leave out rows that lack what is needed")
    group.add_argument("--load-sheet", metavar="NAME", help="the sheet with the load")
    group.add_argument(
        "--load-column",
        dest="load_columns",
        metavar="NAME",
        action="append",
        default=[],
        help="repeat to sum some; `sum` for all",
    )
    group.add_argument(
        "--load-rows",
        metavar="HEADING=VALUE",
        type=_load_rows,
        action="append",
        default=[],
        help="the zone or scenario to take, or `sum` for all, or `first` for one row of each time; may be repeated",
    )
    group.add_argument("--date-order", type=str.lower, choices=("dmy", "mdy"), help="day first or month first")
    group.add_argument(
        "--gaps", choices=("fill", "skip"), help="fill missing loads along a straight line, or skip them"
    )
    group.add_argument("--outliers", choices=("keep", "gaps"), help="what to make of a load's lone spikes and zeros")
    group.add_argument("--load-times", choices=("start", "end"), help="which end of its step each time marks")
    steps = group.add_mutually_exclusive_group()
    steps.add_argument("--load-step", metavar="TIME", type=_load_step, help="for a load without times, such as 15min")
    steps.add_argument(
        "--as-hourly", action="store_true", help="take each row of the load as one hour, whatever its time"
    )
    _add_record_options(parser)
    return parser


def _add_record_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a register of outages or a table of lives")
    group.add_argument("--from", dest="first_date", metavar="DATE", default="", help="when the register begins")
    group.add_argument("--to", dest="last_date", metavar="DATE", default="", help="when it ends; a date means 00:00")
    for flag, dest, metavar, meaning in (
        (
            "--kind",
            "kinds",
            "WORD=KIND",
            "what a word means: forced, failed_start, planned, reserve, failed, survived or skip",
        ),
        ("--capacity", "capacities", "UNIT=MW", "a unit's capacity"),
    ):
        pair = partial(_pair, metavar)
        group.add_argument(
            flag, dest=dest, metavar=metavar, type=pair, action="append", default=[], help=f"{meaning}; may be repeated"
        )
    group.add_argument("--whole-days", action="store_true", help="an end date without a time includes that day")


def _pair(form: str, text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not (equals and value.strip()):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not {form}")
    return name.strip(), value.strip().lower()


def _load_rows(text: str) -> str:
    if text not in ("sum", "first") and "=" not in text:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not sum, first or HEADING=VALUE, such as Zone=North")
    return text


def _load_step(text: str) -> float:
    from reliagui.studies.station.inputs.load_fields import LoadStep

    try:
        return LoadStep("Load step").read(text)
    except Refusal as refusal:
        raise argparse.ArgumentTypeError(str(refusal)) from None


def _key_and_heading(text: str) -> tuple[str, str]:
    key, equals, heading = text.partition("=")
    if not (equals and key.strip()):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not KEY=HEADING, such as capacity=Pmax")
    return key.strip(), heading.strip()


def _heading_and_unit(text: str) -> tuple[str, str]:
    heading, _, unit = text.rpartition("=")
    if not (heading.strip() and unit.strip()):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not HEADING=UNIT, such as MTTR=h")
    return heading.strip(), unit.strip()


def _open_window(files: list[Path]) -> int:
    has_display = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform == "linux" and not has_display:
        console.remark("There is no display to open a window on. `reliagui run FILE` solves without one.")
        return 1
    from reliagui.gui.app.launch import launch

    return launch(files)


def _validate() -> int:
    from reliagui.files.validation import recompute, validation_report
    from reliagui.report.text import as_text

    checks = recompute()
    console.show(as_text(validation_report(checks), most_rows=len(checks)))
    return int(any(check.is_mismatch for check in checks))


def _run(options: argparse.Namespace) -> int:
    from reliagui.files.batch import Batch
    from reliagui.files.opening import TableOptions

    only = [key.strip() for keys in options.only for key in keys.split(",") if key.strip()]
    tables = TableOptions(**vars(options))  # It finds the options for tables by their `dest` names.
    options.files = expanded(options.files)
    _check_outputs(options)
    batch = Batch(options.files, tables, options.load, options.case)
    try:
        output = (
            json.dumps({"studies": batch.json_studies(only)}, allow_nan=False) if options.json else batch.text(only)
        )
        _export(batch, options)
    finally:
        for warning in batch.warnings():
            console.remark(f"Warning: {warning}")
    console.show(output)
    return 0


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuse an output that would overwrite an input or another output.

    Only a single, whole study file may be saved over itself.
    """
    from reliagui.files.disk import is_same_file

    if options.summary and not (options.xlsx or options.pdf):
        raise Refusal("--summary: it shortens an export, so give --pdf or --xlsx with it")
    inputs = [path for path in (*options.files, options.load) if path]
    is_whole_study = len(options.files) == 1 and not options.case and options.files[0].suffix.lower() == ".relia"
    for flag in ("save", "xlsx", "pdf", "open_psa"):
        if path := getattr(options, flag):
            protected = inputs[1:] if flag == "save" and is_whole_study else inputs
            if any(is_same_file(path, other) for other in protected):
                raise Refusal(f"--{flag.replace('_', '-')}: {path} is already in use here, and would be overwritten")
            inputs.append(path)


def _export(batch: "Batch", options: argparse.Namespace) -> None:
    from reliagui.files import exports, study_file
    from reliagui.files.disk import write_atomically
    from reliagui.report.dossier import Contents

    contents = Contents(is_summary=options.summary)
    content = batch.content | {key: text for key in ("title", "author") if (text := getattr(options, key))}
    if options.save:
        write_atomically(options.save, study_file.serialise(batch.chosen(content)))
    if options.open_psa:
        studies = [result.study for result in batch.results]
        write_atomically(options.open_psa, exports.open_psa_of(studies))
        for loss in exports.open_psa_losses(studies):
            console.remark(f"Warning: Open-PSA export: {loss}")
    if options.xlsx:
        write_atomically(options.xlsx, exports.workbook_of(content, batch.reports(), contents))
    if options.pdf:
        with exports.local_numbers():
            write_atomically(options.pdf, exports.pdf_of(content, batch.reports(), options.paper, contents))
