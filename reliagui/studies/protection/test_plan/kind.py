"""The test plan of many protected lines as a kind of study."""

from reliagui.studies.kind import Kind
from reliagui.studies.protection.test_plan.analysis import PlanResult
from reliagui.studies.protection.test_plan.draws import PlanSampler, solve_variant
from reliagui.studies.protection.test_plan.inputs import PlanStudy
from reliagui.studies.protection.test_plan.report import measures, report

KIND = Kind(
    "Test plan",
    PlanStudy,
    PlanResult,
    measures,
    report,
    blank={"relays": [], "lines": []},
    sampler=PlanSampler,
    solve_variant=solve_variant,
)
