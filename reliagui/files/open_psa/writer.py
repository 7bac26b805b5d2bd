"""Writes a fault-tree case as an Open-PSA file."""

import math
import re
from copy import deepcopy
from xml.etree.ElementTree import Element, indent, tostring

from reliagui.core.formatting import listed, plain
from reliagui.files.open_psa.definitions import MISSION_ATTRIBUTE
from reliagui.inputs.ranges import uncertain_in
from reliagui.solvers.lifetimes.laws import LARGEST_LOG, Fixed, Parameter, Repairable, Weibull
from reliagui.solvers.lifetimes.periodic_tests import Tested
from reliagui.studies.logic.fault_tree.inputs import Automation, CommonCauseGroup, Gate, PrimaryEvent
from reliagui.studies.logic.inputs.parts import are_alike

_MODELS = {"beta": "beta-factor", "mgl": "MGL", "alpha": "alpha-factor", "phi": "phi-factor"}
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def as_open_psa(study: Automation) -> bytes:
    """Return the file, with the top gate first. The format has no mission time, so an attribute and a label hold it."""
    return _Writer(study).document()


def _element(tag: str, /, *children: Element, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.extend(children)
    return element


def _label(text: str) -> list[Element]:
    """Return a list with the label element, or an empty list if there is no text."""
    label = Element("label")
    label.text = " ".join(_NOT_XML.sub(" ", text).split())
    return [label] if label.text else []


def _number(value: Parameter) -> Element:
    return _element("float", value=repr(float(value)))


def _law(tag: str, *numbers: Parameter) -> Element:
    """Return a built-in law with these arguments, at the mission time."""
    return _element(tag, *map(_number, numbers), _element("system-mission-time"))


def _clamped(formula: Element) -> Element:
    """Clamp a probability to 0…1. SCRAM checks the range by interval arithmetic, which cannot tell without this."""
    return _element("max", _number(0), _element("min", _number(1), formula))


def _either_event(first: Element, second: Element) -> Element:
    """Return the probability of either of two events as a + (1 − a)·b, which keeps the digits of small ones."""
    return _clamped(_element("add", first, _element("mul", _element("sub", _number(1), deepcopy(first)), second)))


def _tested_expression(law: Tested) -> Element:
    """Return the expression of a tested event. The format's periodic test has no coverage or monitoring."""
    found = _law("periodic-test", law.hidden * law.coverage, law.interval, law.first_test)
    if law.coverage < 1:
        found = _either_event(_law("exponential", law.hidden * (1 - law.coverage)), found)
    if isinstance(law.announced, Repairable):
        found = _either_event(_law("GLM", 0, law.announced.failure, law.announced.repair), found)
    if not law.on_demand:
        return found
    return _element("add", _number(law.on_demand), _element("mul", _number(1 - law.on_demand), found))


def _aged_weibull_expression(law: Weibull, scale: float) -> Element:
    """Return 1 − R(age + t)/R(age) as a formula, since the format's Weibull law has no present age."""
    lived = _element("div", _element("add", _number(law.age), _element("system-mission-time")), _number(scale))
    before = _element("pow", _number(law.age / scale), _number(law.shape))
    working = _element("exp", _element("sub", before, _element("pow", lived, _number(law.shape))))
    return _clamped(_element("sub", _number(1), working))


def _probability(event: PrimaryEvent) -> Element:
    """Return the expression for the probability of a basic event."""
    law = event.failure_mode().law()
    if isinstance(law, Tested):
        return _tested_expression(law)
    if isinstance(law, Repairable):
        return _law("GLM", law.initially_failed, law.failure, law.repair)
    if isinstance(law, Fixed):
        return _number(law.failed)
    assert isinstance(law, Weibull)
    if not event.weibull:
        return _law("exponential", event.failure or 0)
    scale = event.weibull.scale or math.exp(min(float(law.log_scale), LARGEST_LOG))
    return _aged_weibull_expression(law, scale) if law.age else _law("Weibull", scale, law.shape, law.delay)


def _unlike_causes(study: Automation) -> list[CommonCauseGroup]:
    """Return the common causes whose members differ in their laws, which a CCF group of the format cannot hold."""
    events = {event.name: event for event in study.events}
    return [cause for cause in study.common_causes if not are_alike([events[name] for name in cause.members])]


def not_carried(study: Automation) -> list[str]:
    """Return a sentence for each thing in the case that the format has no place for."""
    laws = {event.name: event.failure_mode().law() for event in study.events}
    tested = {name: law for name, law in laws.items() if isinstance(law, Tested)}
    formulas = [name for name, law in tested.items() if law.coverage < 1 or isinstance(law.announced, Repairable)]
    formulas += [name for name, law in laws.items() if isinstance(law, Weibull) and law.age]
    sentences = []
    if with_duration := [name for name, law in tested.items() if law.duration]:
        sentences.append(
            f"The test duration of {listed(with_duration)} is left out, so the time out of service for tests is lost."
        )
    if formulas:
        sentences.append(
            f"Monitoring, test coverage and present age can only be written as formulas: {listed(formulas)}."
        )
    if unlike := [cause.name for cause in _unlike_causes(study)]:
        sentences.append(
            f"A common cause of unlike members can only be written as events with formulas: {listed(unlike)}."
        )
    if formulas or unlike:
        sentences.append(
            "Opened here again, such a formula is a fixed probability that holds only at the mission time."
        )
    if uncertain_in(Automation, study.typed):
        sentences.append("Each range is written as its median, and each link as its value, without their uncertainty.")
    settings = {"functions": study.functions or None, "demand rate": study.demand_rate, "target": study.target}
    if dropped := [f"the {name}" for name, value in settings.items() if value is not None]:
        sentences.append(f"Left out: {listed(dropped)}.")
    return sentences


class _Writer:
    """Builds the XML of one case, with names that the format allows."""

    def __init__(self, study: Automation) -> None:
        self._study = study
        self._taken: set[str] = set()
        """The identifiers given out so far, in lower case."""
        self._added_gates: list[Element] = []
        """The definitions of the gates that the file needs and the case does not have."""
        self._kinds = {gate.name: "gate" for gate in study.gates}
        self._kinds |= {event.name: "basic-event" if event.house is None else "house-event" for event in study.events}
        """The tag that refers to each gate and event, by its name in the case."""
        self._unlike_causes = _unlike_causes(study)
        self._kinds |= {name: "gate" for cause in self._unlike_causes for name in cause.members}
        self._identifiers = {name: self._new_identifier(name) for name in self._kinds}

    def document(self) -> bytes:
        study = self._study
        events = {event.name: event for event in study.events}
        in_groups = {name for cause in study.common_causes for name in cause.members}
        # Readers take the first unused gate as the top. So a top that is an event, or is an input of another gate,
        # gets a new gate above it, which is written first.
        if study.outline.uses[study.top] or study.top in events:
            self._add_helper_gate("top", self._reference(study.top))
        top, self._added_gates = self._added_gates, []
        gates = [
            self._definition(gate, self._formula(gate))
            for gate in sorted(study.gates, key=lambda gate: gate.name != study.top)
        ]
        groups = [
            self._ccf_group(cause, events[cause.members[0]])
            for cause in study.common_causes
            if cause not in self._unlike_causes
        ]
        data = [
            self._definition(
                event,
                _probability(event) if event.house is None else _element("constant", value=str(event.house).lower()),
            )
            for event in study.events
            if event.name not in in_groups
        ]
        for cause in self._unlike_causes:
            data += self._cause_as_plain_events(cause, [events[name] for name in cause.members])
        label = _label(" ".join([f"{study.name}. Mission time {plain(study.mission_time)} h.", *not_carried(study)]))
        mission = _element(
            "attributes", _element("attribute", name=MISSION_ATTRIBUTE, value=repr(float(study.mission_time)))
        )
        tree = _element(
            "define-fault-tree",
            *label,
            mission,
            *top,
            *gates,
            *self._added_gates,
            name=self._new_identifier(study.name),
        )
        root = _element("opsa-mef", tree, *groups, _element("model-data", *data))
        indent(root)
        return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"

    def _new_identifier(self, name: str) -> str:
        """Return a new name that follows the format's rules, and differs from the others in any letter case."""
        stem = re.sub(r"[^A-Za-z0-9_-]|-(?![A-Za-z0-9_])", "_", name)
        stem = candidate = stem if re.match("[A-Za-z]", stem) else f"n{stem}"
        number = 1
        while candidate.lower() in self._taken:
            number += 1
            candidate = f"{stem}_{number}"
        self._taken.add(candidate.lower())
        return candidate

    def _reference(self, name: str) -> Element:
        return _element(self._kinds[name], name=self._identifiers[name])

    def _definition(self, item: Gate | PrimaryEvent, body: Element) -> Element:
        label = item.label or ("" if self._identifiers[item.name] == item.name else item.name)
        return _element(f"define-{self._kinds[item.name]}", *_label(label), body, name=self._identifiers[item.name])

    def _add_helper_gate(self, stem: str, formula: Element) -> Element:
        """Add a gate for a formula, and return a reference to it. Not every tool reads nested formulas."""
        name = self._new_identifier(stem)
        self._added_gates.append(_element("define-gate", formula, name=name))
        return _element("gate", name=name)

    def _formula(self, gate: Gate) -> Element:
        members = gate.members if gate.kind in ("vote", "xor") else tuple(dict.fromkeys(gate.members))
        # An argument may not repeat, so a repeat goes through a gate that only passes it on.
        arguments = []
        for position, name in enumerate(members):
            reference, is_repeat = self._reference(name), name in members[:position]
            arguments.append(self._add_helper_gate(f"{name}_again", reference) if is_repeat else reference)
        if gate.kind == "not":
            return _element("not", *arguments)
        while gate.kind == "xor" and len(arguments) > 2:
            arguments[:2] = [self._add_helper_gate(f"{gate.name}_part", _element("xor", *arguments[:2]))]
        if len(arguments) == 1:
            return arguments[0]
        if gate.kind != "vote":
            return _element(gate.kind, *arguments)
        if gate.needed in (1, len(arguments)):
            return _element("or" if gate.needed == 1 else "and", *arguments)
        return _element("atleast", *arguments, min=str(gate.needed))

    def _ccf_group(self, cause: CommonCauseGroup, member: PrimaryEvent) -> Element:
        size = len(cause.members)
        levels = range({"beta": size, "mgl": 2}.get(cause.model, 1), size + 1)
        values = [*cause.factors, *[0.0] * size]  # Levels without a factor get 0.
        factors = [
            _element("factor", _number(value), level=str(level)) for level, value in zip(levels, values, strict=False)
        ]
        return _element(
            "define-CCF-group",
            _element("members", *map(self._reference, cause.members)),
            _element("distribution", _probability(member)),
            _element("factors", *factors),
            name=self._new_identifier(cause.name),
            model=_MODELS[cause.model],
        )

    def _cause_as_plain_events(self, cause: CommonCauseGroup, members: list[PrimaryEvent]) -> list[Element]:
        """Write a common cause of unlike members as plain events, and return their definitions.

        Each member becomes an OR gate over its own event and the common one.
        """
        shared, common = self._new_identifier(f"{cause.name}_probability"), self._new_identifier(cause.name)
        smallest = _element("mul", _number(cause.factors[0]), _element("min", *map(_probability, members)))
        found = [
            _element("define-parameter", smallest, name=shared),
            _element("define-basic-event", _element("parameter", name=shared), name=common),
        ]
        for member in members:
            own = self._new_identifier(f"{member.name}_alone")
            rest = _element("sub", _probability(member), _element("parameter", name=shared))
            found.append(_element("define-basic-event", _clamped(rest), name=own))
            either = _element("or", _element("basic-event", name=own), _element("basic-event", name=common))
            self._added_gates.append(self._definition(member, either))
        return found
