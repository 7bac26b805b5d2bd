"""The common dialogs: small forms, questions, messages and file choosers."""

import platform
import traceback
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QSettings, QStandardPaths, Qt
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QMessageBox, QWidget

from reliagui.core.problems import Refusal
from reliagui.gui.widgets.basic import Label, column, sentence
from reliagui.version import __version__

_Answer = TypeVar("_Answer")
_SHOWN_PROBLEMS = 6


class FormDialog(QDialog):
    """A small form with OK and Cancel. If `check` raises a Refusal, the dialog stays open and shows the reason."""

    def __init__(self, parent: QWidget, title: str, explanation: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(440)
        self.form = QFormLayout()
        self.error = Label(tone="error", wrap=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(Label(explanation, "muted", wrap=True), self.form, self.error, self.buttons, margin=12))

    def make_room(self) -> None:
        """Make the dialog taller if a wrapped text in it has grown."""
        if self.isVisible():
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def check(self) -> None:
        """Raise a Refusal if the entries are not acceptable."""

    def accept(self) -> None:
        try:
            self.check()
        except Refusal as refusal:
            self.error.say(str(refusal))
        else:
            super().accept()

    def run(self) -> bool:
        """Show the dialog, and return whether the user accepted it."""
        # Focus the first field. Qt would focus a button, because the buttons were created first.
        first = self.form.itemAt(0, QFormLayout.ItemRole.FieldRole) if self.form.rowCount() else None
        if not self.focusWidget() and first and (field := first.widget()):
            field.setFocus()
        accepted = bool(self.exec())
        self.deleteLater()
        return accepted


def _box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "ReliaGUI", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def ask(parent: QWidget, question: str, answers: Mapping[_Answer, str]) -> _Answer:
    """Return the key of the answer that the user chooses. `answers` gives each key the text of its button.

    The first answer is the default, and Escape gives the last.
    """
    box = _box(parent, QMessageBox.Icon.Question, question)
    keys = list(answers)
    buttons = [box.addButton(answers[key], QMessageBox.ButtonRole.AcceptRole) for key in keys[:-1]]
    buttons.append(box.addButton(answers[keys[-1]], QMessageBox.ButtonRole.RejectRole))
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    chosen = next((key for key, button in zip(keys, buttons, strict=True) if button is box.clickedButton()), keys[-1])
    box.deleteLater()
    return chosen


def confirm(parent: QWidget, question: str, yes: str, no: str = "Cancel") -> bool:
    """Return whether the user agrees. `yes` and `no` are the texts of the two buttons."""
    return ask(parent, question, {True: yes, False: no})


def tell(
    parent: QWidget, headline: str, lines: Sequence[str], icon: QMessageBox.Icon = QMessageBox.Icon.Information
) -> None:
    """Show a message. If there are many lines, the first ones are shown and the rest are under Details."""
    box = _box(parent, icon, "\n\n".join([headline, *lines[:_SHOWN_PROBLEMS]]))
    if len(lines) > _SHOWN_PROBLEMS:
        box.setDetailedText("\n".join(lines[:1000]))
    box.exec()
    box.deleteLater()


def show_refusal(parent: QWidget, headline: str, refusal: Refusal) -> None:
    # Do not capitalise a message that begins with its place, which may be a file name or a key.
    texts = (str(problem) if problem.place else sentence(problem.cause) for problem in refusal.problems)
    sentences = [text if text.endswith((".", "?")) else f"{text}." for text in texts]
    tell(parent, headline, sentences, QMessageBox.Icon.Warning)


def show_unexpected(error: BaseException) -> None:
    """Show an internal error.

    The box is not modal and only one is shown at a time, so that a repeating error cannot stop the user from saving.
    """
    if any(widget.objectName() == "unexpected" and widget.isVisible() for widget in QApplication.topLevelWidgets()):
        return
    details = f"ReliaGUI {__version__} on {platform.platform()}\n\n{''.join(traceback.format_exception(error))}"
    text = "Something went wrong inside ReliaGUI. Your study is still open, and you can save it."
    windows = [
        widget for widget in QApplication.topLevelWidgets() if widget.inherits("QMainWindow") and widget.isVisible()
    ]
    box = _box(windows[0] if windows else None, QMessageBox.Icon.Critical, f"{text}\n\n{error!r:.300}")
    box.setObjectName("unexpected")
    box.setDetailedText(details)
    copy = box.addButton("Copy details", QMessageBox.ButtonRole.ActionRole)
    copy.clicked.connect(lambda: QApplication.clipboard().setText(details))
    box.addButton(QMessageBox.StandardButton.Close)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setModal(False)
    if windows:
        box.show()
    else:
        box.exec()


def _folder() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    folder = Path(str(QSettings().value("folder", documents)))
    return folder if folder.is_dir() else Path.home()


def start_beside(path: Path) -> None:
    """Make the next file dialog start in the folder of this file."""
    QSettings().setValue("folder", str(path.absolute().parent))


def _chosen(dialog: QFileDialog) -> list[Path]:
    paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    if paths:
        start_beside(paths[0])
    dialog.deleteLater()
    return paths


def files_to_open(parent: QWidget, title: str, filters: str, several: bool = False) -> list[Path]:
    dialog = QFileDialog(parent, title, str(_folder()), filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def file_to_save(parent: QWidget, title: str, name: str, kind: str, suffix: str) -> Path | None:
    """Return the path that the user chooses, or None. `name` is suggested, and `kind` describes the type of file."""
    stem = "".join(" " if character in '<>:"/\\|?*' or character < " " else character for character in name)
    dialog = QFileDialog(parent, title, str(_folder()), f"{kind} (*{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix[1:])
    dialog.selectFile(f"{' '.join(stem.split())[:80] or 'Untitled'}{suffix}")
    path = next(iter(_chosen(dialog)), None)
    if path is None or path.suffix.lower() == suffix:
        return path
    # In "Unit 1.5" Qt takes ".5" as the extension. Add the real one, and check for an existing file ourselves.
    path = path.with_name(path.name + suffix)
    if path.exists() and not confirm(parent, f"{path.name} already exists. Replace it?", "Replace"):
        return None
    return path
