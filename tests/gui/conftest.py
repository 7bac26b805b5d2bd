"""Fixtures that open the real window. Each test has its own settings and files, so tests can run in any order."""

import gc

import pytest
from PySide6.QtCore import QLocale, QSettings

from reliagui.gui.app.application import configure
from reliagui.gui.document import recovery
from reliagui.gui.results import panel
from reliagui.gui.widgets.theme import apply_appearance, current_theme
from reliagui.report.locale import follow_locale
from reliagui.report.palette import LIGHT
from tests.gui.user import User


def keep_settings_in(folder):
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    for form in (QSettings.Format.IniFormat, QSettings.Format.NativeFormat):  # Qt's file dialog uses the second.
        QSettings.setPath(form, QSettings.Scope.UserScope, str(folder))


@pytest.fixture(scope="session")
def application(qapp, tmp_path_factory):
    keep_settings_in(tmp_path_factory.mktemp("settings"))
    QLocale.setDefault(QLocale.c())
    configure(qapp)
    return qapp


@pytest.fixture
def start(application, qtbot, tmp_path, monkeypatch):
    """Opens windows whose settings and recovery copies are in a folder of their own."""
    keep_settings_in(tmp_path / "settings")
    monkeypatch.setattr(recovery, "recovery_folder", lambda: tmp_path / "ReliaGUI" / "ReliaGUI" / "recovery")
    monkeypatch.setattr(panel, "TYPING_DELAY_MS", 1)
    users = []
    yield lambda **how: users.append(User(qtbot, **how)) or users[-1]
    for user in users:
        user.window.document.history.setClean()
        user.window.close()
        user.window.deleteLater()
    if current_theme() is not LIGHT:
        apply_appearance("light")  # The palette belongs to the application, and would reach the next test.
    application.clipboard().clear()  # Offscreen, Qt would free its data after Python has gone, and crash.
    qtbot.wait(1)
    gc.collect(1)


@pytest.fixture
def user(start):
    return start()


@pytest.fixture
def german():
    QLocale.setDefault(QLocale("de_DE"))
    follow_locale()
    yield
    QLocale.setDefault(QLocale.c())
    follow_locale()
