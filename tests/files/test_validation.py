import re

from reliagui.bundled import MANUAL
from reliagui.cli import main
from reliagui.files import validation
from reliagui.gui.app.tabs import TABS
from reliagui.studies.kinds import KIND_KEYS, kind_named


def test_every_published_figure_agrees_or_is_a_known_misprint():
    checks = validation.recompute()
    assert [check for check in checks if check.is_mismatch] == []
    assert {check.source for check in checks} == {
        "Station",
        "IEEE RTS-79",
        "Protection",
        "Teleprotection",
        "Automation",
    }
    assert (MANUAL / "validation.md").read_text(encoding="utf-8").endswith(validation.manual_figures(checks))


def test_the_command_lists_misprints_and_fails_on_a_mismatch(capsys, monkeypatch):
    assert main(["validate"]) == 0
    assert re.search(r"optimum_h +6215 +9214\.9\d+ +misprint", capsys.readouterr().out)
    data = validation.published()
    data["source"][0]["case"][0]["figures"][0]["printed"] = "0.5"
    monkeypatch.setattr(validation, "published", lambda: data)
    assert main(["validate"]) == 1
    assert "MISMATCH" in capsys.readouterr().out


def test_the_manual_has_every_page_picture_and_result_key():
    texts = {page.name: page.read_text(encoding="utf-8") for page in MANUAL.glob("*.md")}
    linked = {target for text in texts.values() for target in re.findall(r"]\(([\w/.-]+)\)", text)}
    assert [target for target in linked if not (MANUAL / target).is_file()] == []
    assert {tab.manual_page for tab in TABS} | set(texts) - {"index.md"} <= linked
    assert [
        key for kind in KIND_KEYS for key in kind_named(kind).solve.keys if f"`{key}`" not in texts["file-format.md"]
    ] == []
