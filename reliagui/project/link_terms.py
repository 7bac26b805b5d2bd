"""Links in words, and the results that the window offers as sources. A file may link to any other result too."""

from typing import Literal, NamedTuple

from reliagui.inputs.links import VALUES, Link
from reliagui.studies.kinds import KIND_KEYS, kind_named

Meaning = Literal["rate", "life", "repair", "time", "failure share", "success share", "number", "power"]
"""What a result measures. This is finer than its unit: a repair time is not a time between failures."""


class ResultTerm(NamedTuple):
    """What the window calls a result, and what the result measures."""

    words: str
    meaning: Meaning


def _terms(meaning: Meaning, **words: str) -> dict[str, ResultTerm]:
    return {key: ResultTerm(text, meaning) for key, text in words.items()}


TERMS = {
    **_terms(
        "failure share",
        refusal_probability="refusal probability",
        misoperation_rate="misoperation rate",
        eford="EFORd",
        efor="EFOR",
        forced_outage_rate="forced outage rate",
        probability="probability at the mission time",
        mean_probability="mean probability",
        long_run_unavailability="long-run unavailability",
        mean_unavailability="mean unavailability",
        unavailability="unavailability",
        unreliability="unreliability",
        abnormal_unavailability="abnormal unavailability",
        unwanted_operation="unwanted operation",
        lolp="LOLP",
        long_run="long-run probability",
    ),
    **_terms(
        "success share",
        dependability="dependability",
        security="security",
        availability="availability",
        equivalent_availability="equivalent availability",
        reliability="reliability",
    ),
    **_terms(
        "rate",
        failures_per_yr="failure rate",
        refusals_per_device_per_yr="refusal rate per device",
        false_operations_per_device_per_yr="false-operation rate per device",
        incorrect_operations_per_device_per_yr="incorrect-operation rate per device",
        outages_per_yr="outage rate",
        unanswered_demands_per_yr="unanswered demands",
        left_to_backup_per_yr="faults left to the back-up",
        both_miss_per_yr="faults that both miss",
    ),
    **_terms(
        "life",
        mttf_h="mean time to failure",
        mean_time_to_first_loss_h="mean time to first loss",
        mean_life_h="mean life",
    ),
    **_terms("repair", repair_h="mean repair time", outage_h="mean outage duration"),
    **_terms(
        "time",
        overhaul_h="planned outage a year",
        scale_h="Weibull scale",
        b10_h="B10 life",
        replace_at_h="replacement age",
        optimum_h="optimum test interval",
        recommended_h="recommended test interval",
    ),
    **_terms("number", shape="Weibull shape"),
    **_terms("power", expected_output_mw="expected output", largest_peak_mw="largest peak load"),
}
"""The results that the window offers, by their JSON keys and in the order in which they are offered."""
_TERMS_BY_KIND = {
    "teleprotection": {
        **_terms("life", mttf_h="mean time to failure without repair"),
        **_terms("success share", reliability="reliability without repair"),
        **_terms("failure share", unreliability="unreliability without repair"),
    }
}
"""Other words for the results of one kind. These figures of a block diagram ignore its repairs and its tests."""
GROUPS = {
    "pooled": "all units pooled",
    "at_interval": "at the interval in use",
    "at_optimum": "at the optimum",
    "in_use": "at the intervals in use",
}
"""The results that hold a set of figures, with the words for each."""
_BOUNDS = {"0": "lower bound", "1": "upper bound"}


def is_design_figure(link: Link) -> bool:
    """Return whether a link names a figure that says nothing about whether equipment is failed.

    A recommended test interval is such a figure.
    """
    term = TERMS.get(link.result.rpartition(".")[2])
    return term is not None and term.meaning in ("time", "number", "power")


def noun_of(kind_key: str) -> str:
    """Return the title of a kind of case, or of the named values."""
    if kind_key == VALUES:
        return "Named value"
    return kind_named(kind_key).title if kind_key in KIND_KEYS else kind_key


def figure_words(link: Link) -> str:
    """Return the result that a link names in words, such as "G1, mean repair time"."""
    parts = link.result.split(".")
    # A path such as "scale_bounds.1" names a confidence bound, and becomes "Weibull scale, upper bound".
    if len(parts) > 1 and parts[-2].endswith("_bounds") and parts[-1] in _BOUNDS:
        key = parts[-2].removesuffix("_bounds")
        parts[-2:] = [f"{key}_h" if f"{key}_h" in TERMS else key, _BOUNDS[parts[-1]]]
    terms = TERMS | _TERMS_BY_KIND.get(link.kind, {})
    words = [terms[part].words if part in terms else GROUPS.get(part, part) for part in parts]
    return ", ".join(filter(None, [link.row, *words]))


def source_words(link: Link) -> str:
    """Return a whole link in words, such as "Outage log “2021 to 2023”: G1, mean repair time"."""
    return ": ".join(filter(None, [_case_words(link), figure_words(link)]))


def column_words(link: Link) -> str:
    """Return the words for a column of links that differ only in their rows."""
    return f"{_case_words(link)}: each one's own {figure_words(link._replace(row=None))}"


def _case_words(link: Link) -> str:
    return f"{noun_of(link.kind)} “{link.name}”"
