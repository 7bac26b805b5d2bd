"""What a kind of study hands to the rest of the program. Each kind defines one `KIND` in its own `kind.py`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reliagui.inputs.typed import AsTyped
from reliagui.report.model import Block, Report
from reliagui.studies.base import Measure, Result, Study
from reliagui.studies.draws import Sampler


@dataclass(frozen=True)
class Kind:
    """One kind of study, such as a station or a fault tree."""

    title: str
    model: type[Study]
    solve: type[Result[Any]]
    measures: Callable[[Any], Sequence[Measure]]
    """Returns the key figures that a study has, with the leading one first."""
    report: Callable[[Any], Report]
    blank: AsTyped
    """The inputs of a new, empty case."""
    starts: Mapping[str, AsTyped] | None = None
    """The cases that New offers, by their titles, if it offers more than the blank one."""
    compared: Callable[[Sequence[Any]], Sequence[Block]] | None = None
    """Returns what Compare says first about the results of several cases."""
    sampler: type[Sampler[Any]] = Sampler
    solve_variant: Callable[[Any, Any, bool], Result[Any]] | None = None
    """`solve_variant(base, study, is_draw)` solves a changed copy of the case whose result is `base`.

    A kind needs this only to keep the plan of `base`, or to use its work again. `is_draw` is true for a draw of the
    uncertain inputs. The plan was made before those values were known, so a draw must keep it. Otherwise the user
    chose the change, and the kind may plan again. Only `tools.evaluate` calls this.
    """

    @property
    def key(self) -> str:
        return self.model.kind
