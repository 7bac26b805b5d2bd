"""What the = list offers for a repaired block diagram."""

from reliagui.inputs.links import Link
from reliagui.inputs.schema import value_field
from reliagui.project.link_candidates import offers_of
from reliagui.project.link_terms import figure_words
from reliagui.project.project import CaseId, Project
from reliagui.studies.kinds import kind_named
from tests.helpers import exactly

FIBRES = {
    "name": "Fibres",
    "mission_time": "1 yr",
    "top": "both",
    "components": [{"name": name, "failure": "2 /yr", "repair": "30 h"} for name in "AB"],
    "groups": [{"name": "both", "kind": "parallel", "members": ["A", "B"]}],
}


def offered(key):
    field = value_field(kind_named("teleprotection").model, ("components", key))
    offers = offers_of(Project({"teleprotection": [FIBRES]}), CaseId("teleprotection", 0), [field])
    return {figure_words(offer.link): field.read(offer) for offer in offers}


def test_a_figure_that_ignores_repair_says_so():
    assert list(offered("failure")) == ["outage rate", "mean time to failure without repair"]
    assert "unreliability without repair" in offered("probability")
    assert figure_words(Link("markov", "Duplex", "mttf_h")) == "mean time to failure"


def test_a_repair_time_can_take_the_mean_outage_duration():
    # Either of the two repairs of 30 h ends the outage.
    assert offered("repair") == {"mean outage duration": exactly(1 / 15, 1e-9)}
