"""Turns the definitions of an Open-PSA model into one typed fault-tree case.

A *definition* is one named element of the XML, such as a gate or a basic event. `definition.refusal(text)` makes an
error that names it. A *deviate* is a random distribution in an expression. It counts as its mean, unless it is a
lognormal one that is kept as a range. A *law* is the keys of an event's row that give its probability or its rates.
"""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from reliagui.core.formatting import listed, plain
from reliagui.core.problems import Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.files.open_psa.definitions import EVENT_KINDS, Definition, Definitions, contents
from reliagui.files.open_psa.deviates import Deviates
from reliagui.files.open_psa.expressions import Expressions, only_content
from reliagui.inputs.typed import AsTyped, unused_name

MISSION_HOURS = 8760.0
"""The mission time of a model that states none."""
_REFERENCES = (*EVENT_KINDS, "event")
_ARITY = {"not": 1, "null": 1, "iff": 2, "imply": 2}
_CONNECTIVES = ("and", "or", "xor", "nand", "nor", "atleast", "cardinality", *_ARITY)
_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}


def case_from(definitions: Definitions) -> tuple[AsTyped, list[str]]:
    """Return the case, and warnings about how it was read."""
    return _read(_Reader(definitions))


def case_with_ranges(definitions: Definitions) -> tuple[AsTyped, list[AsTyped], list[str]] | None:
    """Return the case with its lognormal deviates as ranges, its named values and the warnings, or None without any."""
    if not any(True for definition in definitions.in_order for _ in definition.element.iter("lognormal-deviate")):
        return None
    reader = _Reader(definitions, keeps_ranges=True)
    case, warnings = _read(reader)
    return (case, reader.deviates.values, warnings) if reader.deviates.kept else None


def _read(reader: "_Reader") -> tuple[AsTyped, list[str]]:
    try:
        return reader.read()
    except RecursionError:
        raise Refusal("an expression or a chain of parameters is nested deeper than the limit of about 300") from None


class _Reader:
    """Builds the rows of the case from the definitions. Call `read` only once.

    A helper is a gate or house event that the file does not name. Those of the gate "G" are "G/1", "G/2" and so on.
    """

    def __init__(self, definitions: Definitions, keeps_ranges: bool = False) -> None:
        self._definitions, self._keeps_ranges = definitions, keeps_ranges
        self._hours = next(iter(definitions.mission_hours.values()), MISSION_HOURS)
        # A law's time argument is divided by the mission time to find its factor, so that must not be 0.
        self._evaluated_at = self._hours or MISSION_HOURS
        self._expressions = Expressions(definitions, self._evaluated_at)
        self.deviates = Deviates(definitions, self._expressions)
        self._taken_names = {definition.name for definition in definitions.in_order if definition.kind in EVENT_KINDS}
        self._gates: list[AsTyped] = []
        self._events: list[AsTyped] = []
        self._referenced: set[str] = set()
        self._helper_counts: dict[str, int] = {}

    def read(self) -> tuple[AsTyped, list[str]]:
        definitions = self._definitions
        causes = [self._read_common_cause(group) for group in definitions.members]
        in_groups = {member for members in definitions.members.values() for member in members}
        for gate in definitions.of_kind("gate"):
            self._add_gate(gate)
        undefined = []
        for event in definitions.of_kind("basic-event"):
            checkpoint()
            if event in in_groups:
                continue
            if contents(event.element) or event.name in self._referenced:
                self._events.append({**_name_and_label(event), **self._law(only_content(event), event)})
            else:
                undefined.append(event.name)
        for house in definitions.of_kind("house-event"):
            self._events.append(
                {
                    **_name_and_label(house),
                    "house": bool(contents(house.element)) and _constant(only_content(house), house),
                }
            )
        gates = [gate.name for gate in definitions.of_kind("gate")]
        if not gates:
            lack = (
                "it has an event tree, which is not read, and no gate"
                if definitions.event_trees
                else "it defines no gate"
            )
            raise Refusal(f"{lack}; open it together with the file that holds the fault tree")
        # If every gate is an input of another, there is a cycle. The validation of the case reports it later.
        tops = [name for name in gates if name not in self._referenced] or gates[:1]
        warnings = self._warnings(tops, undefined)
        case = {"name": definitions.title or tops[0], "mission_time": f"{plain(self._hours, 15)} h", "top": tops[0]}
        tables = {"gates": self._gates, "events": self._events, **({"common_causes": causes} if causes else {})}
        return {**case, **({"notes": " ".join(warnings)} if warnings else {}), **tables}, warnings

    def _law(self, element: Element, owner: Definition, is_shared: bool = False) -> AsTyped:
        law = self._expressions.law(element, owner)
        return self.deviates.ranged(law, element, owner, is_shared) if self._keeps_ranges else law

    def _warnings(self, tops: Sequence[str], undefined: Sequence[str]) -> list[str]:
        """Return a sentence for each way in which the case differs from the files. `tops` are the unused gates."""
        definitions, expressions = self._definitions, self._expressions
        kept = set(self.deviates.kept)
        other_missions = [tree for tree, hours in definitions.mission_hours.items() if hours != self._hours]
        # Each is the start of a sentence, and the names that end it. Without any name, the sentence is left out.
        notes = (
            (
                f"Several gates are used by no other; the first, {quoted(tops[0])}, is taken as the top. "
                "The others are",
                tops[1:],
            ),
            (
                "Only the fault trees are read. Each event tree is left out, with its initiating events and whatever "
                "it does to house events:",
                definitions.event_trees,
            ),
            (f"The mission time is {plain(self._hours)} h, although another is stated for", other_missions),
            ("Years (of 8,760 h) and FIT are converted to hours, which not every tool does, in", expressions.converted),
            (
                "A time or rate without a unit counts in hours, also beside years or FIT, in",
                expressions.partly_converted,
            ),
            ("Each random deviate counts as its mean, in", [name for name in expressions.averaged if name not in kept]),
            (
                "Lognormal deviates are kept as ranges, so the ordinary result uses their medians, which are below "
                "their means, in",
                self.deviates.kept,
            ),
            (
                "A histogram's bins hold values that are weighted by their widths, as the specification has it; SCRAM "
                "takes them as weights. This concerns",
                expressions.histograms,
            ),
            (
                f"These are fixed at their probability for {plain(self._evaluated_at)} h, whatever the mission time:",
                expressions.frozen,
            ),
            ("These unused basic events have no probability and are left out:", undefined),
        )
        return [
            *(f"{text} {listed(list(map(quoted, dict.fromkeys(names))))}." for text, names in notes if names),
            *(
                f"In a component, {quoted(name)} means the public one, and not {quoted(private)} of the container "
                "around it."
                for name, private in definitions.shadowed.items()
            ),
        ]

    def _add_gate(self, gate: Definition) -> None:
        """Add the row of a gate. Each nested formula becomes a gate of its own, named after this one."""
        waiting = [(_name_and_label(gate), only_content(gate))]
        while waiting:
            checkpoint()
            row, formula = waiting.pop()
            self._gates.append(row)
            is_single_argument = formula.tag in (*_REFERENCES, "constant")
            if not is_single_argument and formula.tag not in _CONNECTIVES:
                raise gate.refusal(f"the formula {quoted(formula.tag)} is not supported")
            members = []
            for argument in [formula] if is_single_argument else contents(formula):
                if argument.tag in _REFERENCES:
                    kind = argument.get("type", argument.tag)
                    members.append(
                        self._definitions.find([kind] if kind in EVENT_KINDS else EVENT_KINDS, argument, gate).name
                    )
                    self._referenced.add(members[-1])
                elif argument.tag == "constant":
                    members.append(self._add_house_event(gate, _constant(argument, gate)))
                else:
                    members.append(self._helper_name(gate))
                    waiting.append(({"name": members[-1]}, argument))
            row |= (
                {"kind": "or", "members": members} if is_single_argument else self._connective(formula, members, gate)
            )

    def _connective(self, formula: Element, members: list[str], gate: Definition) -> AsTyped:
        """Return the kind and members of a gate for a formula. A kind that a tree lacks is built from helper gates."""
        tag = formula.tag
        if not members or len(members) != _ARITY.get(tag, len(members)):
            raise gate.refusal(f"{quoted(tag)} cannot take {len(members)} arguments")

        def add_helper(kind: str, inputs: Sequence[str], **more: int) -> str:
            self._gates.append({"name": self._helper_name(gate), "kind": kind, "members": list(inputs), **more})
            return str(self._gates[-1]["name"])

        if tag in ("nand", "nor", "iff"):
            return {"kind": "not", "members": [add_helper({"nand": "and", "nor": "or", "iff": "xor"}[tag], members)]}
        if tag == "imply":
            return {"kind": "or", "members": [add_helper("not", members[:1]), members[1]]}
        if tag not in ("atleast", "cardinality"):
            return {"kind": "or" if tag == "null" else tag, "members": members}
        least = _whole_number(formula, "min", gate)
        most = _whole_number(formula, "max", gate) if tag == "cardinality" else len(members)
        if least > min(most, len(members)):
            raise gate.refusal(
                f"min {quoted(least)} of {quoted(tag)} is impossible with at most {min(most, len(members))} arguments"
            )
        # A "vote" gate means "at least `needed`". So "2 to 3 of 5" becomes "at least 2, and not at least 4".
        if least and most >= len(members):
            return {"kind": "vote", "members": members, "needed": least}
        conditions = [add_helper("vote", members, needed=least)] if least else []
        if most < len(members):
            conditions.append(add_helper("not", [add_helper("vote", members, needed=most + 1)]))
        return {"kind": "and", "members": conditions or [self._add_house_event(gate, True)]}

    def _helper_name(self, gate: Definition) -> str:
        """Return a new name for a helper of this gate."""
        self._helper_counts[gate.name] = self._helper_counts.get(gate.name, 0) + 1
        self._taken_names.add(name := unused_name(f"{gate.name}/{self._helper_counts[gate.name]}", self._taken_names))
        return name

    def _add_house_event(self, gate: Definition, value: bool) -> str:
        """Add a house event for a constant in a formula, and return its name."""
        self._events.append({"name": self._helper_name(gate), "house": value})
        return str(self._events[-1]["name"])

    def _read_common_cause(self, group: Definition) -> AsTyped:
        """Return the row of a common-cause group, and add its members as events."""
        element, members = group.element, self._definitions.members[group]
        if (model := _MODELS.get(element.get("model", ""))) is None:
            raise group.refusal(f"the model {quoted(element.get('model', ''))} is not supported")
        if other := [
            child.tag
            for child in contents(element)
            if child.tag not in ("members", "distribution", "factors", "factor")
        ]:
            raise group.refusal(f"the element {quoted(other[0])} is not supported")
        if len(distribution := element.findall("distribution/*")) != 1:
            raise group.refusal("it needs one distribution")
        law = self._law(distribution[0], group, is_shared=True)
        self._events += ({"name": member.name, **law} for member in members)
        # A factor's level is the number of members that fail together. Without one, it follows the previous factor's.
        first_level = {"beta": len(members), "mgl": 2}.get(model, 1)
        level, factors = first_level - 1, {}
        for factor in element.iter("factor"):
            level = _whole_number(factor, "level", group) if "level" in factor.attrib else level + 1
            if level in factors or not (first_level <= level <= len(members) or model == "beta") or len(factor) != 1:
                raise group.refusal(
                    f"the factor of level {level} is repeated, empty or outside {first_level} to {len(members)}"
                )
            factors[level] = self._expressions.value(factor[0], group).number
        if missing := [
            level
            for level in range(first_level, max(factors, default=first_level) + 1)
            if level not in factors and model != "beta"
        ]:
            raise group.refusal(f"the factor of level {missing[0]} is missing")
        self._taken_names.add(name := unused_name(group.name, self._taken_names))
        ordered = [factors[level] for level in sorted(factors)]
        return {"name": name, "members": [member.name for member in members], "model": model, "factors": ordered}


def _name_and_label(definition: Definition) -> AsTyped:
    return {"name": definition.name, **({"label": definition.label} if definition.label else {})}


def _constant(element: Element, owner: Definition) -> bool:
    text = element.get("value", "").strip()
    if element.tag not in ("constant", "bool") or text not in ("true", "false", "1", "0"):
        raise owner.refusal(f'{quoted(element.tag)} with the value {quoted(text)} is not a constant "true" or "false"')
    return text in ("true", "1")


def _whole_number(element: Element, key: str, owner: Definition) -> int:
    text = element.get(key, "").strip()
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise owner.refusal(f"{key} {quoted(text)} of {quoted(element.tag)} is not a whole number")
    return int(text)
