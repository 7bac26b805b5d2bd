"""A virtual screen with a window manager, a keyboard and a mouse."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

# The smallest screen that is still common on an office laptop.
_SIZE = "1366x768x24"
_PATIENCE_SECONDS = 240


@dataclass(frozen=True)
class Screen:
    display: str
    pictures: Path

    def press(self, *keys: str) -> None:
        self._xdotool("key", "--delay", "200", *keys)

    def type(self, text: str) -> None:
        self._xdotool("type", "--delay", "60", text)

    def click(self, x: int, y: int) -> None:
        """At a point of the active window."""
        self._xdotool("mousemove", "--window", self.active_window(), str(x), str(y), "click", "1")

    def open_window(self, *keys: str) -> None:
        """For a window that may have the same title as the one before it."""
        before = self.active_window()
        self.press(*keys)
        self.wait_until(lambda: self.active_window() not in (before, ""), f"a window after {keys[-1]}")
        self.settle()

    def active_window(self) -> str:
        return self._xdotool("getactivewindow")

    def return_to(self, window: str) -> None:
        """Wine's file dialog leaves no window active when it closes. Any dialog that stays open is still a failure."""

        def is_back() -> bool:
            if not self.title():
                self._xdotool("windowactivate", window)
            return self.active_window() == window

        self.wait_until(is_back, "the dialogs to close")
        self.settle()

    def title(self) -> str:
        return self._xdotool("getactivewindow", "getwindowname")

    def wait_for_title(self, text: str) -> None:
        self.wait_until(lambda: text in self.title(), f'a window with "{text}" in its title')
        self.settle()

    def wait_until(self, happened: Callable[[], object], what: str) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not happened():
            if time.monotonic() > deadline:
                self.fail(f"waited in vain for {what}")
            time.sleep(0.5)

    def settle(self) -> None:
        """Until the screen shows nothing new. A blinking cursor only repeats itself."""
        seen: set[bytes] = set()
        for _ in range(30):
            time.sleep(1.5)
            if (pixels := self._run("import", "-silent", "-window", "root", "rgb:-")) in seen:
                return
            seen.add(pixels)

    def photograph(self, name: str) -> Path:
        self.pictures.mkdir(parents=True, exist_ok=True)
        picture = self.pictures / f"{name}.png"
        self._run("import", "-silent", "-window", "root", str(picture))
        return picture

    def fail(self, reason: str) -> NoReturn:
        sys.exit(f"Under Wine: {reason}. The screen is in {self.photograph('failure')}.")

    def _xdotool(self, *arguments: str) -> str:
        return self._run("xdotool", *arguments).decode(errors="replace").strip()

    def _run(self, *command: str) -> bytes:
        return subprocess.run(command, capture_output=True, env=_environment(self.display)).stdout


@contextmanager
def virtual_screen(display: str | None, pictures: Path) -> Iterator[Screen]:
    """On the given display, or else on the first that is free."""
    command = ["Xvfb", *([display] if display else []), "-displayfd", "1", "-noreset", "-screen", "0", _SIZE]
    with _running(command, None) as server:
        assert server.stdout
        if not (number := server.stdout.readline().decode().strip()):
            sys.exit("Xvfb did not start. Is the display in use?")
        with _running(["openbox"], _environment(f":{number}")):
            yield Screen(f":{number}", pictures)


@contextmanager
def _running(command: list[str], environment: dict[str, str] | None) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as process:
        try:
            yield process
        finally:
            process.terminate()


def _environment(display: str) -> dict[str, str]:
    return {**os.environ, "DISPLAY": display, "LC_ALL": "C.UTF-8"}
