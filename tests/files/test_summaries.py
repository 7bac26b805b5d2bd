import re

import pytest

import reliagui
from reliagui.files import exports
from reliagui.files.examples import examples_of
from reliagui.files.importers.load.reader import read_load
from reliagui.files.importers.registry import importer_of_rows
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import book_from
from reliagui.inputs.schema import fields_of, validated
from reliagui.project.project import Project
from reliagui.report.dossier import Contents, Section
from reliagui.studies.kinds import KIND_KEYS
from reliagui.studies.station.inputs.station import Machine
from tests.files.test_exports import EXAMPLES, NASTY, nasty_cases, opened, pdf_text
from tests.helpers import exactly, example, machine, run
from tests.models import group, tree

SUMMARY = Contents(is_summary=True)
WITHOUT_DIAGRAM = Contents(True, frozenset(Section) - {Section.DIAGRAM})


def pages_of(content, contents=SUMMARY, cases=slice(None), paper="A4"):
    project = Project(content)
    data = exports.pdf_of(content, project.reports(project.cases[cases]), paper, contents)
    return pdf_text(data).split("\f")[:-1]


def words(page):
    return " ".join(page.split())


def workbook_of(content, cases=slice(1)):
    project = Project(content)
    return exports.workbook_of(content, project.reports(project.cases[cases]), SUMMARY)


def stations(*cases):
    return {"station": [{"name": name, "machines": [machine("G", 60)], **keys} for name, keys in cases]}


@pytest.mark.parametrize("key", KIND_KEYS)
def test_page_1_is_the_decision_and_the_inputs_follow(qapp, key):
    content = {key: examples_of(key)[0].content()[key][:1]}
    (chapter,) = exports.dossier_of(content, Project(content).reports()).chapters
    pages = pages_of(content, WITHOUT_DIAGRAM, paper="Letter")
    assert len(pages) <= 2
    wanted = [chapter.conclusion[0].text, chapter.figures[0].text, chapter.why[1].title, chapter.assumptions]
    assert [text for text in wanted if not text or words(text) not in words(pages[0])] == []
    assert [
        text for text in ("Inputs", chapter.report.notes, "Prepared", "Checked") if text not in words("".join(pages))
    ] == []


def test_a_comparison_leads_with_the_cases_side_by_side(qapp):
    pages = pages_of(example("station", "Hydro").content())
    assert len(pages) <= 5
    assert 'Only "With a seventh unit" meets the target.' in words(pages[0])
    assert "Francis: Count 4 5" in words(pages[0])
    assert [words("".join(pages)).count(text) for text in ("Method and assumptions", "Yearly cost")] == [1, 2]


def test_a_test_plan_is_whole_in_its_summary(qapp):
    content = examples_of("test_plan")[0].content()
    pages = pages_of(content)
    coming, _, plan = "".join(pages).partition("Tests in the year from 2027-01-01")[2].partition("Plan by line")
    lines = content["test_plan"][0]["lines"]
    assert [line for line in lines if words(f"{line['name']} {line['line_faults']}") not in words(plan)] == []
    assert len(re.findall(r"2027-\d\d-\d\d", coming)) == reliagui.solve(reliagui.build(content)[0]).schedule.workload[0]
    assert len(pages) == 2


def test_the_lists_of_a_plan_outlast_the_charts_of_its_uncertainty(qapp):
    content = examples_of("test_plan")[0].content()
    content["test_plan"][0]["relays"][0]["failure"] = "15 to 60 yr"
    pages = pages_of(content)
    assert len(pages) == 2
    assert len(re.findall(r"2027-\d\d-\d\d \w", "".join(map(words, pages)).partition("Tests in the year")[2])) > 25
    assert "Larch–Oak" in pages[1]


def test_the_coming_tests_have_a_sheet_to_themselves(qapp):
    content = examples_of("test_plan")[0].content()
    book = opened(workbook_of(content))
    headings, *rows = book["First year"].values
    assert headings[:4] == ("Planned", "Line", "Protection", "Relay")
    lines = {line["name"]: line for line in content["test_plan"][0]["lines"]}
    assert all(row[3] == lines[row[1]][row[2].lower().replace("-", "")] for row in rows if row[1])
    assert sum(bool(row[1]) for row in rows) == reliagui.solve(reliagui.build(content)[0]).schedule.workload[0]
    assert len(book.sheetnames) <= 5


def test_a_long_case_is_cut_to_two_pages_and_says_so(qapp):
    machines = [machine(f"Unit {number} of a rather long list of them") for number in range(300)]
    pages = pages_of(stations(("Long", {"machines": machines, "notes": "A remark.\n" * 2000})))
    assert len(pages) == 2
    assert re.search(r"The first \d+ of 300 rows; the full report has more", "".join(pages))
    assert "for lack of room: the method with its assumptions" in words(pages[1])


@pytest.mark.parametrize(
    ("capacities", "sentence"),
    [
        ((60, 60), 'Expected output is the same for "A" and "B", at'),
        ((60, 30, 60), 'is lowest for "B", at 29.7 MW, and highest for "A" and "C", at 59.41 MW.'),
    ],
)
def test_cases_without_a_verdict_are_ranked_by_their_leading_figure(capacities, sentence):
    rows = [{"name": "G", "capacity": mw, "failure": "1000 h", "repair": "10 h"} for mw in capacities]
    content = stations(*((name, {"machines": [row]}) for name, row in zip("ABC", rows, strict=False)))
    (comparison,) = exports.dossier_of(content, Project(content).reports()).comparisons
    assert sentence in comparison.extremes[0].text


@pytest.mark.parametrize(
    ("chances", "sentence"),
    [
        ((0.1, 0.001), 'Only "B" meets its target.'),
        ((0.001, 0.1, 0.002), 'Only "A" and "C" meet their targets.'),
        ((0.1, 0.2), "No case meets its target."),
        ((0.1, "0.004 to 0.02"), 'Only "B" meets its target. However, that is not sure.'),
        ((0.001, "0.004 to 0.02"), 'Each case meets its target. However, that is not sure for "B".'),
    ],
)
def test_schemes_with_targets_lead_with_those_that_meet_them(qapp, chances, sentence):
    cases = [
        {"name": name, **tree([{"name": "e", "probability": chance}], group("T", "or", "e"), target=0.01)}
        for name, chance in zip("ABC", chances, strict=False)
    ]
    assert sentence in words(pages_of({"automation": cases})[0])


def test_a_long_list_of_compared_figures_leaves_room_for_the_chart_and_is_whole_in_the_full_report(qapp):
    content = example("test_interval", "curve").content()
    first, *rest = pages_of(content, Contents(False, frozenset({Section.COMPARISON, Section.SIGNATURES})))
    assert "against the test interval, by case" in words(first)
    assert words(first).count("Common causes make up") == 1
    assert ("Recommended interval (h)" in first, "Recommended interval (h)" in "".join(rest)) == (False, True)


def test_a_small_diagram_needs_no_page_of_its_own(qapp):
    pages = pages_of(examples_of("teleprotection")[0].content())
    assert (len(pages), "Block diagram" in "".join(pages)) == (2, True)


def test_many_cases_take_a_row_each():
    content = stations(*((f"Case {number}", {}) for number in range(7)))
    (comparison,) = exports.dossier_of(content, Project(content).reports()).comparisons
    assert [row[0] for row in comparison.leading_table.rows] == [f"Case {number}" for number in range(7)]


def test_the_full_report_has_each_chart_once_and_ends_with_the_appendix(qapp):
    text = "".join(
        pages_of({"teleprotection": examples_of("teleprotection")[0].content()["teleprotection"]}, Contents())
    )
    assert (text.count("What to improve first"), text.count("eliability over time")) == (1, 1)
    order = [
        text.index(heading) for heading in ("model assumes", "Inputs", "Checked", "Results", "Appendix", "path sets")
    ]
    assert order == sorted(order)


def test_sections_that_are_left_out_leave_no_heading(qapp):
    (page,) = pages_of(example("station", "Three").content(), Contents(False, frozenset()))
    assert [heading for heading in ("Inputs", "Results", "Method", "Appendix", "Prepared") if heading in page] == []


@pytest.mark.parametrize("item", EXAMPLES, ids=lambda item: item.path.stem)
def test_a_summary_workbook_is_short_and_imports_again(item):
    study, book = reliagui.load(item.path)[0], book_from(workbook_of(item.content()))
    assert len(book.sheets) <= 5
    for key, declared in fields_of(type(study)).items():
        if declared.many and getattr(study, key) and not any(getattr(row, "links", ()) for row in getattr(study, key)):
            rows = importer_of_rows(declared.inner).read(book, Answers(declared.field.label)).checked()
            for read, row in zip(rows, getattr(study, key), strict=True):
                for name, value in dict(validated(declared.inner, read)).items():
                    own = getattr(row, name)
                    assert name == "position" or value == (exactly(own, 1e-13) if isinstance(own, float) else own)
    if isinstance(getattr(study, "load", None), tuple):
        assert tuple(read_load(book, Answers()).checked()) == study.load


def test_inputs_are_numbers_with_their_unit_in_the_heading_or_the_next_cell():
    machines = [
        {"name": "12", "capacity": 60, "failure": "2 /yr", "repair": "2 d"},
        {"name": "5 h", "capacity": 30, "failure": "3 mo", "repair": "10 h"},
    ]
    book = opened(workbook_of(stations(("A", {"machines": machines, "load": 50, "lole_target": "1 d"}))))
    assert list(book["Machines"].values) == [
        ("Machine", "Capacity (MW)", "Failure (/yr)", "Repair (h)"),
        ("12", 60, 2, 48),
        ("5 h", 30, 4, 10),
    ]
    assert {("Load", 50, "MW"), ("LOLE target", 1, "d")} <= {row[:3] for row in book["Summary"].values}


def test_users_text_stays_text_in_a_summary(qapp):
    content, reports = nasty_cases()
    book = opened(exports.workbook_of(content, reports, SUMMARY))
    assert [cell.value for cell in book["Machines"]["A"][1:]] == NASTY
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert [name for name in NASTY if name not in pdf_text(exports.pdf_of(content, reports, "A4", SUMMARY))] == []


def test_summary_needs_an_export(capsys):
    assert run(capsys, example("station", "Three").path, "--summary")[0] == 2


def test_cases_with_different_mission_times_are_not_ranked():
    case = examples_of("teleprotection")[0].content()["teleprotection"][0]
    content = {"teleprotection": [case, case | {"name": "Longer", "mission_time": "1 yr"}]}
    (comparison,) = exports.dossier_of(content, Project(content).reports()).comparisons
    assert comparison.extremes[0].text.startswith("The cases are not ranked")


def test_an_unsure_verdict_has_its_bands_on_the_common_first_page(qapp):
    first = words(pages_of(example("station", "How sure").content())[0])
    assert len(re.findall(r"target is met in \d+ of 10 draws", first)) == 2
    assert "90 % bands" in first


def test_a_range_stays_a_range_in_a_summary_workbook():
    machines = [
        {"name": "A", "capacity": 60, "failure": "1 to 4 /yr", "repair": "2 d"},
        {"name": "B", "capacity": 30, "failure": "1000 h", "repair": "10 h"},
    ]
    data = workbook_of(stations(("A", {"machines": machines, "common_cause": "0.01 to 0.1 /yr"})))
    assert [cell.value for cell in opened(data)["Machines"]["C"]] == ["Failure (h)", "1 to 4 /yr", 1000]
    assert ("Common cause", "0.01 to 0.1 /yr") in {row[:2] for row in opened(data)["Summary"].values}
    rows = importer_of_rows(Machine).read(book_from(data), Answers()).checked()
    assert [row["failure"] for row in rows] == ["1 to 4 /yr", "1000 h"]


def test_the_common_first_page_has_the_key_figures_of_each_station_and_still_its_chart(qapp):
    first = words(pages_of(example("station", "Hydro").content(), paper="Letter")[0])
    assert first.count("energy not served") == 2
    assert "add up through the year, by case" in first


@pytest.mark.parametrize(
    ("counts", "passed", "sentence"),
    [
        ((1, 2), False, 'No case meets the target. "B" comes closest, with 87.6 h a year.'),
        ((2, 1, 2), False, 'No case meets the target. "A" and "C" come closest, with 87.6 h a year.'),
        ((2, 2), False, "No case meets the target."),
        ((4, 5), True, "Every case meets the target."),
        ((1, 5), None, 'Only "B" meets the target.'),
    ],
)
def test_a_comparison_that_no_case_passes_names_the_closest(counts, passed, sentence):
    unit = {"name": "G", "capacity": 60, "failure": "90 h", "repair": "10 h"}
    cases = [{"machines": [unit | {"count": count}], "load": 50} for count in counts]
    content = stations(*zip("ABC", cases, strict=False))
    (comparison,) = exports.dossier_of(content, Project(content).reports()).comparisons
    assert (comparison.conclusion[0].passed, " ".join(note.text for note in comparison.conclusion)) == (
        passed,
        sentence,
    )


NARROW_PASS = {"name": "G", "count": 3, "capacity": 60, "failure": "0.0005 to 0.002 /h", "repair": "5 to 20 h"}
JUDGED = {"load": 100, "lole_target": "3 h"}


@pytest.mark.parametrize(
    ("counts", "sentence"),
    [
        ((3, 3), "⚠ Every case meets the target. However, that is not sure."),
        ((4, 3), '⚠ Every case meets the target. However, that is not sure for "B".'),
        ((2, 3), 'Only "B" meets the target. However, that is not sure.'),
        ((4, 5), "✔ Every case meets the target."),
        ((2, 4), 'Only "B" meets the target.'),
    ],
)
def test_a_comparison_of_stations_says_when_a_pass_is_not_sure(counts, sentence):
    cases = [{"machines": [NARROW_PASS | {"count": count}], **JUDGED} for count in counts]
    content = stations(*zip("AB", cases, strict=True))
    dossier = exports.dossier_of(content, Project(content).reports())
    assert dossier.verdict_on(dossier.comparisons[0])[0].marked == sentence


def test_a_pass_is_not_sure_either_for_a_compared_case_that_the_report_leaves_out():
    first = {"machines": [NARROW_PASS | {"count": 4}], **JUDGED, "compare_with": ["B"]}
    content = stations(("A", first), ("B", {"machines": [NARROW_PASS], **JUDGED}))
    report = Project(content).reports()[0]
    (comparison,) = exports.dossier_of(content, [report]).comparisons
    assert comparison.conclusion[0].text == 'Every case meets the target. However, that is not sure for "B".'
    page = next(page for page in report.pages if page.title == "Key figures compared")
    assert 'by "B" in 6 of 10 draws' in page.blocks()[1].text


def test_of_several_kinds_the_case_with_a_target_leads(qapp):
    first = words(pages_of(example("outage_log", "log").content())[0])
    assert first.index("Misses the target") < first.index("highest outage rate")
    assert "Overhauls, load and risk through the year" in first


def test_a_verdict_that_all_cases_share_stands_once_on_page_1(qapp):
    first = words(pages_of(example("teleprotection", "Weibull").content())[0])
    assert first.count("single points of failure") == 1


def test_a_summary_says_once_that_there_is_more(qapp):
    text = words("".join(pages_of(stations(("A", {}), ("B", {})))))
    assert text.count("The full report has further tables and charts.") == 1


def test_many_cases_show_the_figures_that_most_of_them_have():
    def link(name, **law):
        return {"name": name, "mission_time": "1 yr", "top": "X", "components": [{"name": "X", **law}]}

    others = (link(f"Case {number}", failure="9 yr") for number in range(5))
    content = {"teleprotection": [link("Repaired", failure="9 yr", repair="8 h"), *others]}
    (comparison,) = exports.dossier_of(content, Project(content).reports()).comparisons
    assert [row for row in comparison.leading_table.rows if None in row] == []


@pytest.mark.parametrize(("load", "count"), [(50, 0), ([50, 70], 1)])
def test_the_capacity_curve_is_not_printed_again_after_the_risk_against_load(qapp, load, count):
    text = words("".join(pages_of(stations(("A", {"load": load})), Contents())))
    assert (text.count("no more than this capacity"), "Capacity table" in text) == (count, True)


def test_the_results_sheet_fits_its_columns_to_their_cells():
    def first_width(name):
        content = stations(("A", {"machines": [machine(name, 60)]}))
        return opened(workbook_of(content))["Results"].column_dimensions["A"].width

    assert first_width("G") < 20 < first_width("The old steam turbine by the river") < 45


def test_a_single_factor_of_a_common_cause_is_a_number():
    book = opened(workbook_of(example("automation", "Breaker").content()))
    assert [row[-1] for row in book["Common causes"].values] == ["Factors (%)", 5]


def second_unit(rate, fixed, price=10):
    """With it, the 438,000 MWh of a year are lost with a probability of a tenth of the first unit's rate."""
    old = {"name": "Old", "capacity": 50, "forced_outage_rate": rate}
    new = {"name": "New", "capacity": 50, "forced_outage_rate": "10 %"}
    one = {"machines": [old], "load": 50, "costs": {"lost_load": 10}}
    return stations(("A", one), ("B", one | {"machines": [old, new], "costs": {"lost_load": price, "fixed": fixed}}))


@pytest.mark.parametrize(("fixed", "words_of_it"), [(39_420, "less"), (157_680, "more")])
def test_a_document_says_how_sure_a_saving_is(qapp, fixed, words_of_it):
    """The unit saves 39,420 at a rate of 1 %, and 157,680 at 4 %."""
    content = second_unit("1 to 4 %", fixed)
    sure = f'"B" costs {words_of_it} than "A" in 95 of 100 draws. The 90 % band is from '
    first = words(pages_of(content)[0])
    assert sure in first
    assert '"B" beats "A" on LOLE in all 1,024 draws.' in first
    band = re.search(r"band is from ([\d,.]+) (less|more) to ([\d,.]+) (less|more)", first)
    ends = [float(band[at].replace(",", "")) * (1 if band[at + 1] == "less" else -1) for at in (1, 3)]
    assert ends == pytest.approx([157_680 - fixed, 39_420 - fixed], abs=1000)
    front = opened(workbook_of(content, slice(None))).worksheets[0]
    assert any(str(cell.value).startswith(sure) for cell in front["A"])


def test_cases_without_a_verdict_keep_their_extremes_ahead_of_the_draws():
    cases = [("A", "1 to 4 %"), ("B", "10 to 40 %")]
    content = stations(*((n, {"machines": [{"name": "G", "capacity": 9, "forced_outage_rate": q}]}) for n, q in cases))
    (comparison,) = exports.dossier_of(content, Project(content).reports()).comparisons
    assert not comparison.conclusion
    assert comparison.chances[0].text.startswith('"A" beats "B" on Expected output')


@pytest.mark.parametrize(("fixed", "price", "even"), [(39_420, 10, "5"), (157_680, 10, "20"), (0, 10, ""), (9, 11, "")])
def test_two_priced_stations_have_a_break_even_price(fixed, price, even):
    content = second_unit("2 %", fixed, price)
    (comparison,) = exports.dossier_of(content, Project(content).reports()).comparisons
    sentence = f'"B" pays for itself if lost load is worth over {even} per MWh. It is priced at 10.'
    assert [note.text for note in comparison.conclusion if note.key == "break_even"] == ([sentence] if even else [])


@pytest.mark.parametrize(("peak", "warnings"), [(99.999, 1), (50, 0)])
def test_a_station_warns_of_a_spike_that_its_advice_would_rest_on(peak, warnings):
    (report,) = Project(stations(("A", {"load": [*[20, 30] * 100, peak]}))).reports()
    assert sum("twice its usual highest in 1 step" in note.text for note in report.findings()) == warnings


@pytest.mark.parametrize("count", [3, 9, 20])
def test_a_printed_year_names_every_machine_at_its_least_height(qapp, count):
    from matplotlib.figure import Figure

    from reliagui.report.charts.gantt_figure import GanttDrawing
    from reliagui.report.palette import LIGHT
    from reliagui.report.pdf.pictures import CHART_DPI, heights_of

    machines = [machine(f"G{n}", overhaul="1 wk", overhaul_weeks=[n + 1]) for n in range(count)]
    (report,) = Project(stations(("A", {"machines": machines, "load": 50}))).reports()
    (gantt,) = report.pages[0].blocks()
    drawing = GanttDrawing(Figure((8, heights_of(gantt)[0] / CHART_DPI)))
    drawing.show(gantt, LIGHT)
    assert len(drawing.lanes.get_yticks()) == count


def test_two_unsure_schemes_and_their_differences_are_signed_on_page_1(qapp):
    def scheme(name, interval, supplies):
        relay = {"failure": {"value": "Relay"}, "test_interval": interval, "repair": "8 h"}
        supply = {"failure": "0.01 to 0.04 /yr", "repair": "8 h"}
        groups = {"DC": supplies, "Trip": ["Trip relay 1", "Trip relay 2"]}
        return {
            "name": name,
            "mission_time": "1 yr",
            "target": "99.99 %",
            "top": "Line",
            "components": [
                *({"name": own, **relay} for own in groups["Trip"]),
                *({"name": own, **supply} for own in (*supplies, "DC South")),
            ],
            "groups": [
                {"name": "Line", "kind": "series", "members": [*groups, "DC South"]},
                *({"name": own, "kind": "parallel", "members": members} for own, members in groups.items()),
            ],
            "common_causes": [{"name": "Same batch", "members": groups["Trip"], "beta": "2 to 10 %"}],
        }

    cases = [scheme("As built", "1 yr", ["DC North"]), scheme("Improved", "6 mo", ["DC North", "DC North 2"])]
    first = words(pages_of({"value": [{"name": "Relay", "value": "0.002 to 0.01 /yr"}], "teleprotection": cases})[0])
    for expected in ("Components: DC North 2", "However, the target is met in 7 of 10 draws", "Checked"):
        assert expected in first


def test_a_station_from_a_log_names_its_source_once_a_column_in_a_summary(qapp):
    content = examples_of("outage_log")[0].content()
    count = len(content["station"][0]["machines"])
    summary, full = (words("".join(pages_of(content, contents))) for contents in (SUMMARY, Contents()))
    assert f"Repair of {count} machines See Machines Outage log “2021 to 2023”: each one's own mean repair" in summary
    assert ["Hydro 1, mean repair time" in text for text in (summary, full)] == [False, True]
