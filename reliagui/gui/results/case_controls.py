from PySide6.QtWidgets import QWidget

from reliagui.core.problems import Location
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.forms.form import Picker, location_name
from reliagui.gui.results.solving import Solved
from reliagui.inputs.typed import with_value
from reliagui.studies.base import Study
from reliagui.tools.evaluate import BaseCase


class CaseControls(QWidget):
    """Settings that stand above one page of results and are saved with the case."""

    def __init__(self, case: Case) -> None:
        super().__init__()
        self.case = case
        self.base: BaseCase | None = None
        """Of the study that `refresh` is given."""
        self.solved: Solved | None = None
        """Where that study comes from. While an input is refused, it is older than the document."""

    def refresh(self, study: Study) -> None:
        raise NotImplementedError


class FigurePicker(Picker):
    def __init__(self, case: Case, location: Location) -> None:
        super().__init__("Key figure", "The key figure to look at.")
        self._case, self._location, self._shown = case, location, ""
        self.setObjectName(location_name(location))
        self.picked.connect(lambda key: case.set(location, key, "key figure"))

    def refresh(self, study: Study, shown: str) -> None:
        """`shown` is empty for the leading figure."""
        self._shown = shown
        options = [(measure.key, measure.label) for measure in self._case.kind.measures(study)]
        self.offer(options, self._case.get(self._location) or shown or options[0][0])

    def set_beside(self, key: str, value: object, label: str) -> None:
        """Changes another setting of the tool, and names the figure in view so that the tool stays on it."""
        raw = self._case.raw
        if self._shown and not self._case.get(self._location):
            raw = with_value(raw, self._location, self._shown)
        self._case.replace(with_value(raw, (*self._location[:-1], key), value), label)
