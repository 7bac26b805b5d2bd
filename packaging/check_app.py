"""Uses a built app's command as a user would, on any system: `python packaging/check_app.py COMMAND`."""

import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import notices

EXAMPLES = Path(__file__).resolve().parent.parent / "resources" / "examples"
# Spaces, and letters that no single Windows code page holds.
AWKWARD_NAME = "Études de fiabilité Łódź Надёжность"


def check(command: Path) -> None:
    _check_notices(command)
    _output_of(command, "validate")
    examples = sorted(EXAMPLES.glob("*/1-*.relia"))
    for example in examples:
        answer = json.loads(_output_of(command, "run", example, "--json"))
        require(answer["studies"], f"{example.name} gave no result")
    with tempfile.TemporaryDirectory(prefix=AWKWARD_NAME) as folder:
        study, pdf, workbook = (Path(folder, f"{AWKWARD_NAME}.{suffix}") for suffix in ("relia", "pdf", "xlsx"))
        shutil.copy(EXAMPLES / "automation" / "3-dual-main.relia", study)
        _output_of(command, "run", Path(folder, "*.relia"), "--pdf", pdf, "--xlsx", workbook, "--title", AWKWARD_NAME)
        document = pdf.read_bytes()
        require(document.startswith(b"%PDF") and b"/FontFile" in document, "the PDF is not whole, or has no text")
        with zipfile.ZipFile(workbook) as parts:
            first_sheet = parts.read("xl/worksheets/sheet1.xml").decode()
        require(AWKWARD_NAME in first_sheet, "the workbook lacks its title")
    print(f"{command} validates, solves {len(examples)} examples, and exports a PDF and a workbook.")


def require(condition: object, failure: str) -> None:
    if not condition:
        sys.exit(f"Check failed: {failure}.")


def _check_notices(command: Path) -> None:
    is_bundle = command.parent.name == "MacOS"
    file = (command.parent.with_name("Resources") if is_bundle else command.parent) / notices.FILE_NAME
    require(file.is_file(), f"{file} is missing")
    lacking = notices.lacking_from(file.read_text(encoding="utf-8"))
    require(not lacking, f"{file} lacks the {' and the '.join(lacking)}")


def _output_of(*command: str | Path) -> str:
    run = subprocess.run(command, input="", capture_output=True, encoding="utf-8", errors="replace", timeout=900)
    require(run.returncode == 0, f"{command[1:]} ended with status {run.returncode}\n{run.stderr}")
    return run.stdout


if __name__ == "__main__":
    check(Path(sys.argv[1]).resolve())
