"""Colours that stay distinct for colour-blind readers (Okabe and Ito), on light and on dark."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Theme:
    """The colours of the light or the dark theme.

    `paper` is the background, `ink` the text, and `muted` the less important text. `tones` are the colours of series
    and shapes, which `BLUE`, `ORANGE` and the other constants below index.
    """

    paper: str
    ink: str
    muted: str
    grid: str
    error: str
    error_paper: str
    warning: str
    tones: tuple[str, ...]

    def tone(self, index: int) -> str:
        return self.tones[index % len(self.tones)]


BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY = range(7)

LIGHT = Theme(
    paper="#ffffff",
    ink="#1c2530",
    muted="#5b6672",
    grid="#e1e5ea",
    error="#b3261e",
    error_paper="#fde3e0",
    warning="#8a5300",
    tones=("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#6b6b6b", "#b5a800"),
)
DARK = Theme(
    paper="#1e2227",
    ink="#e6e9ed",
    muted="#a3adb8",
    grid="#3a4149",
    error="#ff8a80",
    error_paper="#5a2724",
    warning="#f2c166",
    tones=("#56b4e9", "#e69f00", "#2fc79b", "#f07f3c", "#e08fbd", "#3d8fd1", "#b0b0b0", "#f0e442"),
)
