"""Puts a value in the place of each link of a case, or says why there is none.

A link leads to a named value (`link.kind == VALUES`) or to a result of another case. `uses` has an entry for each field
of the case that holds a link: its `location`, its `field`, and the link as it is `stored`. A `Resolved` is the value
that a link gives, which keeps that link as `value.link`. A *dimension* is a key of `_DIMENSION_WORDS`.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from reliagui.core.problems import Location, Problem, Refusal, quoted
from reliagui.core.quantities import read_quantity, read_rate
from reliagui.inputs.fields import Numeric, Rate, Share, try_to
from reliagui.inputs.links import VALUES, FieldEntry, Link, Resolved, dimensions_for, read_link, restated
from reliagui.inputs.typed import AsTyped, with_values

_DIMENSION_WORDS = {
    "none": "a plain number",
    "percent": "a percentage",
    "rate": "a rate",
    "time": "a time",
    "power": "MW",
    "time per year": "a time per year",
    "price": "a price per MWh",
}
_NEEDED_WORDS = {
    ("time",): "a time",
    ("time", "time per year"): "a time",
    ("none", "percent", "time per year"): "a fraction",
    ("none", "percent"): "a fraction",
    ("rate", "time"): "a rate or a mean time",
    ("none", "price"): "a price per MWh",
    ("none", "power"): "a number of MW",
}
"""What a field needs, in words, by the dimensions that it takes."""


class BrokenLink(Refusal):
    """A refusal because a link gives no value.

    `root` is the first problem of a chain of links, so that a message does not grow with the chain.
    """

    root = ""


def link_words(link: Link) -> str:
    """Return a link as a refusal names it, with the keys of the file."""
    if link.kind == VALUES:
        return f"the named value {quoted(link.name)}"
    row = f", row {quoted(link.row)}" if link.row is not None else ""
    return f"{link.kind} {quoted(link.name)}{row}" + (f", result {quoted(link.result)}" if link.result else "")


def with_links_resolved(raw: AsTyped, uses: Sequence[FieldEntry], value_of: Callable[[Link], Resolved]) -> AsTyped:
    """Return the case with a value in place of each link, or refuse with the problems of all its links.

    Every value that comes from outside a case enters it here.
    """
    values: dict[Location, object] = {}
    problems: list[Problem] = []
    root = ""
    for use in uses:
        link = None
        try:
            link = read_link(use.stored)
            values[use.location] = fitted_to_field(value_of(link), use.field)
        except Refusal as refusal:
            cause = refusal.problems[0].cause
            problems.append(Problem(f"the link to {link_words(link)} fails: {cause}" if link else cause, use.location))
            if len(problems) == 1 and isinstance(refusal, BrokenLink):
                root = refusal.root
    if problems:
        broken = BrokenLink(*problems)
        broken.root = root
        raise broken
    return with_values(raw, values)


def fitted_to_field(value: Resolved, field: Numeric) -> Resolved:
    """Return a linked value in the form that a field takes, or refuse the wrong kind of quantity.

    A named value may also be whatever could be typed in the field, such as a rate of 0 without a unit.
    """
    dimension, wanted = read_quantity(value).dimension, dimensions_for(field)
    could_be_typed = value.link.kind == VALUES and dimension == "none" and try_to(field.read, value) is not None
    if dimension not in wanted and not could_be_typed:
        needed = _NEEDED_WORDS.get(wanted, "a plain number")
        raise Refusal(f"it gives {_DIMENSION_WORDS[dimension]}, {quoted(value.shown)}, where {needed} is needed")
    takes_rate_in_formula = wanted == ("rate", "time") and not isinstance(field, Rate)
    if takes_rate_in_formula and dimension != "none":
        # Give a plain number per hour, since in a formula the unit of "2 /d" could be taken for a parameter.
        return restated(value, read_rate(value))
    if isinstance(field, Share) and isinstance(value, float) and value.link.result and 1 < value < 1 + 1e-12:
        # A sum of probabilities may pass 1 by its rounding.
        return restated(value, 1.0)
    return value


@contextmanager
def naming_sources(uses: Sequence[FieldEntry]) -> Iterator[None]:
    """Add the link to each problem that is raised inside about a linked value."""
    try:
        yield
    except Refusal as refusal:
        if not uses:
            raise
        links = {use.location: link_words(read_link(use.stored)) for use in uses}
        problems = (
            replace(problem, cause=f"{problem.cause} (it links to {links[problem.location]})")
            if problem.location in links
            else problem
            for problem in refusal.problems
        )
        raise type(refusal)(*problems) from None
