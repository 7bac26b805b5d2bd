"""A fault-tree case as an Open-PSA file."""

import math
import re
from xml.etree.ElementTree import Element, indent, tostring

from reliagui.files.open_psa.definitions import MISSION_ATTRIBUTE
from reliagui.formatting import plain
from reliagui.solvers.lifetimes import Weibull
from reliagui.studies.automation.inputs import Automation, CommonCause, Event, Gate

_MODELS = {"beta": "beta-factor", "mgl": "MGL", "alpha": "alpha-factor", "phi": "phi-factor"}
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def as_open_psa(study: Automation) -> bytes:
    """The top comes first. The format has no mission time, so an attribute holds it, and a label for people."""
    return _Writer(study).document()


def _node(tag: str, /, *children: Element, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.extend(children)
    return element


def _label(text: str) -> list[Element]:
    label = Element("label")
    label.text = " ".join(_NOT_XML.sub(" ", text).split())
    return [label] if label.text else []


def _number(value: float) -> Element:
    return _node("float", value=repr(float(value)))


def _probability(event: Event) -> Element:
    def law(tag: str, *numbers: float) -> Element:
        return _node(tag, *map(_number, numbers), _node("system-mission-time"))

    lifetime = event.lifetime
    if event.test_interval:
        first = event.test_interval if event.first_test is None else event.first_test
        tested = law("periodic-test", event.failure or 0, event.test_interval, first)
        if not (on_demand := event.demand_failure):
            return tested
        return _node("add", _number(on_demand), _node("mul", _number(1 - on_demand), tested))
    if event.repair or event.initially_failed:
        return law("GLM", event.initially_failed or 0, event.failure or 0, event.repair or 0)
    if not isinstance(lifetime, Weibull):
        return _number(lifetime.failed)
    if event.weibull:
        return law(
            "Weibull", event.weibull.scale or math.exp(min(lifetime.log_scale, 690)), lifetime.shape, event.delay or 0
        )
    return law("exponential", event.failure or 0)


class _Writer:
    def __init__(self, study: Automation) -> None:
        self._study = study
        self._taken: set[str] = set()
        self._extra: list[Element] = []
        self._kinds = {gate.name: "gate" for gate in study.gates}
        self._kinds |= {event.name: "basic-event" if event.house is None else "house-event" for event in study.events}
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
        groups = [self._group(cause, events[cause.members[0]]) for cause in study.common_causes]
        data = [
            self._definition(
                event, _probability(event) if event.house is None else _node("constant", value=str(event.house).lower())
            )
            for event in study.events
            if event.name not in in_groups
        ]
        label = _label(f"{study.name}. Mission time {plain(study.mission_time)} h.")
        mission = _node("attributes", _node("attribute", name=MISSION_ATTRIBUTE, value=repr(float(study.mission_time))))
        tree = _node(
            "define-fault-tree", *label, mission, *top, *gates, *self._extra, name=self._identifier(study.name)
        )
        root = _node("opsa-mef", tree, *groups, _node("model-data", *data))
        indent(root)
        return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"

    def _identifier(self, name: str) -> str:
        """Within the format's rules for names, and distinct whatever the letter case."""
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

    def _definition(self, item: Gate | Event, body: Element) -> Element:
        label = item.label or ("" if self._names[item.name] == item.name else item.name)
        return _node(f"define-{self._kinds[item.name]}", *_label(label), body, name=self._names[item.name])

    def _helper(self, stem: str, formula: Element) -> Element:
        """A gate of its own, since not every tool reads nested formulas."""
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

    def _group(self, cause: CommonCause, member: Event) -> Element:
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
