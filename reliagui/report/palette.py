"""Colours that stay distinct for colour-blind readers (Okabe and Ito), on light and on dark."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Theme:
    """The colours of one background. `tones` are those of series and shapes, in the order of the names below."""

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
    "#ffffff", "#1c2530", "#5b6672", "#e1e5ea", "#b3261e", "#fde3e0", "#8a5300",
    ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#6b6b6b", "#b5a800"),
)  # fmt: skip
DARK = Theme(
    "#1e2227", "#e6e9ed", "#a3adb8", "#3a4149", "#ff8a80", "#5a2724", "#f2c166",
    ("#56b4e9", "#e69f00", "#2fc79b", "#f07f3c", "#e08fbd", "#3d8fd1", "#b0b0b0", "#f0e442"),
)  # fmt: skip
