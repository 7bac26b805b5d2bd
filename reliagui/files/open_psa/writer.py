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


def _node(tag: str, /, *children: Element, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.extend(children)
    return element


def _label(text: str) -> list[Element]:
    label = Element("label")
    label.text = " ".join(_NOT_XML.sub(" ", text).split())
    return [label] if label.text else []


def _number(value: Parameter) -> Element:
    return _node("float", value=repr(float(value)))


def _law(tag: str, *numbers: Parameter) -> Element:
    """Return a built-in law with these arguments, at the mission time."""
    return _node(tag, *map(_number, numbers), _node("system-mission-time"))


def _in_range(formula: Element) -> Element:
    """Clamp a probability to 0…1. SCRAM checks the range by interval arithmetic, which cannot tell without this."""
    return _node("max", _number(0), _node("min", _number(1), formula))


def _either(first: Element, second: Element) -> Element:
    """Return the probability of either of two events as a + (1 − a)·b, which keeps the digits of small ones."""
    return _in_range(_node("add", first, _node("mul", _node("sub", _number(1), deepcopy(first)), second)))


def _tested(law: Tested) -> Element:
    """Return the expression of a tested event. The format's periodic test has no coverage or monitoring."""
    found = _law("periodic-test", law.hidden * law.coverage, law.interval, law.first_test)
    if law.coverage < 1:
        found = _either(_law("exponential", law.hidden * (1 - law.coverage)), found)
    if isinstance(law.announced, Repairable):
        found = _either(_law("GLM", 0, law.announced.failure, law.announced.repair), found)
    if not law.on_demand:
        return found
    return _node("add", _number(law.on_demand), _node("mul", _number(1 - law.on_demand), found))


def _aged(law: Weibull, scale: float) -> Element:
    """Return 1 − R(age + t)/R(age) as a formula, since the format's Weibull law has no present age."""
    lived = _node("div", _node("add", _number(law.age), _node("system-mission-time")), _number(scale))
    before = _node("pow", _number(law.age / scale), _number(law.shape))
    working = _node("exp", _node("sub", before, _node("pow", lived, _number(law.shape))))
    return _in_range(_node("sub", _number(1), working))


def _probability(event: PrimaryEvent) -> Element:
    """Return the expression for the probability of a basic event."""
    law = event.failure_mode().law()
    if isinstance(law, Tested):
        return _tested(law)
    if isinstance(law, Repairable):
        return _law("GLM", law.initially_failed, law.failure, law.repair)
    if isinstance(law, Fixed):
        return _number(law.failed)
    assert isinstance(law, Weibull)
    if not event.weibull:
        return _law("exponential", event.failure or 0)
    scale = event.weibull.scale or math.exp(min(float(law.log_scale), LARGEST_LOG))
    return _aged(law, scale) if law.age else _law("Weibull", scale, law.shape, law.delay)


def _unlike_causes(study: Automation) -> list[CommonCauseGroup]:
    events = {event.name: event for event in study.events}
    return [cause for cause in study.common_causes if not are_alike([events[name] for name in cause.members])]


def not_carried(study: Automation) -> list[str]:
    """Return a sentence for each thing in the case that the format has no place for."""
    laws = {event.name: event.failure_mode().law() for event in study.events}
    tested = {name: law for name, law in laws.items() if isinstance(law, Tested)}
    formulas = [name for name, law in tested.items() if law.coverage < 1 or isinstance(law.announced, Repairable)]
    formulas += [name for name, law in laws.items() if isinstance(law, Weibull) and law.age]
    sentences = []
    if slow := [name for name, law in tested.items() if law.duration]:
        sentences.append(
            f"The test duration of {listed(slow)} is left out, so the time out of service for tests is lost."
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
        self._extra: list[Element] = []
        self._kinds = {gate.name: "gate" for gate in study.gates}
        self._kinds |= {event.name: "basic-event" if event.house is None else "house-event" for event in study.events}
        self._unlike = _unlike_causes(study)
        self._kinds |= {name: "gate" for cause in self._unlike for name in cause.members}
        self._names = {name: self._identifier(name) for name in self._kinds}

    def document(self) -> bytes:
        study = self._study
        events = {event.name: event for event in study.events}
        in_groups = {name for cause in study.common_causes for name in cause.members}
        # Readers take the first unused gate as the top, so one that is used elsewhere gets a gate of its own.
        if study.outline.uses[study.top] or study.top in events:
            self._helper("top", self._reference(study.top))
        top, self._extra = self._extra, []
        gates = [
            self._definition(gate, self._formula(gate))
            for gate in sorted(study.gates, key=lambda gate: gate.name != study.top)
        ]
        groups = [
            self._group(cause, events[cause.members[0]]) for cause in study.common_causes if cause not in self._unlike
        ]
        data = [
            self._definition(
                event, _probability(event) if event.house is None else _node("constant", value=str(event.house).lower())
            )
            for event in study.events
            if event.name not in in_groups
        ]
        for cause in self._unlike:
            data += self._spelt_out(cause, [events[name] for name in cause.members])
        label = _label(" ".join([f"{study.name}. Mission time {plain(study.mission_time)} h.", *not_carried(study)]))
        mission = _node("attributes", _node("attribute", name=MISSION_ATTRIBUTE, value=repr(float(study.mission_time))))
        tree = _node(
            "define-fault-tree", *label, mission, *top, *gates, *self._extra, name=self._identifier(study.name)
        )
        root = _node("opsa-mef", tree, *groups, _node("model-data", *data))
        indent(root)
        return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"

    def _identifier(self, name: str) -> str:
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
        return _node(self._kinds[name], name=self._names[name])

    def _definition(self, item: Gate | PrimaryEvent, body: Element) -> Element:
        label = item.label or ("" if self._names[item.name] == item.name else item.name)
        return _node(f"define-{self._kinds[item.name]}", *_label(label), body, name=self._names[item.name])

    def _helper(self, stem: str, formula: Element) -> Element:
        """Add a gate for a formula, and return a reference to it. Not every tool reads nested formulas."""
        name = self._identifier(stem)
        self._extra.append(_node("define-gate", formula, name=name))
        return _node("gate", name=name)

    def _formula(self, gate: Gate) -> Element:
        members = gate.members if gate.kind in ("vote", "xor") else tuple(dict.fromkeys(gate.members))
        # An argument may not repeat, so a repeat goes through a gate that only passes it on.
        arguments = [
            self._helper(f"{name}_again", self._reference(name))
            if name in members[:position]
            else self._reference(name)
            for position, name in enumerate(members)
        ]
        if gate.kind == "not":
            return _node("not", *arguments)
        while gate.kind == "xor" and len(arguments) > 2:
            arguments[:2] = [self._helper(f"{gate.name}_part", _node("xor", *arguments[:2]))]
        if len(arguments) == 1:
            return arguments[0]
        if gate.kind != "vote":
            return _node(gate.kind, *arguments)
        if gate.needed in (1, len(arguments)):
            return _node("or" if gate.needed == 1 else "and", *arguments)
        return _node("atleast", *arguments, min=str(gate.needed))

    def _group(self, cause: CommonCauseGroup, member: PrimaryEvent) -> Element:
        size = len(cause.members)
        levels = range({"beta": size, "mgl": 2}.get(cause.model, 1), size + 1)
        values = [*cause.factors, *[0.0] * size]
        factors = [
            _node("factor", _number(value), level=str(level)) for level, value in zip(levels, values, strict=False)
        ]
        return _node(
            "define-CCF-group",
            _node("members", *map(self._reference, cause.members)),
            _node("distribution", _probability(member)),
            _node("factors", *factors),
            name=self._identifier(cause.name),
            model=_MODELS[cause.model],
        )

    def _spelt_out(self, cause: CommonCauseGroup, members: list[PrimaryEvent]) -> list[Element]:
        """Write a common cause of unlike members as plain events, and return their definitions.

        Each member becomes an OR gate over its own event and the common one.
        """
        shared, common = self._identifier(f"{cause.name}_probability"), self._identifier(cause.name)
        smallest = _node("mul", _number(cause.factors[0]), _node("min", *map(_probability, members)))
        found = [
            _node("define-parameter", smallest, name=shared),
            _node("define-basic-event", _node("parameter", name=shared), name=common),
        ]
        for member in members:
            own = self._identifier(f"{member.name}_alone")
            rest = _node("sub", _probability(member), _node("parameter", name=shared))
            found.append(_node("define-basic-event", _in_range(rest), name=own))
            either = _node("or", _node("basic-event", name=own), _node("basic-event", name=common))
            self._extra.append(self._definition(member, either))
        return found
