"""Unusual orders of ordinary commands."""

from reliagui.gui.results import panel


def test_undo_from_another_tab_does_not_solve_the_case_that_it_removes(user, monkeypatch):
    user.menu("File", "New")
    user.open_tab("Markov model")
    user.click("Start an empty case: markov model")
    user.open_tab("Station")
    missing, work = [], panel.ResultsPanel._work

    def watched(self, case, project, case_id, title):
        missing.extend({case_id} - set(project.cases))
        return work(self, case, project, case_id, title)

    monkeypatch.setattr(panel.ResultsPanel, "_work", watched)
    monkeypatch.setattr(user.window.runner, "start", lambda job: (job.work(), job.ended(None)))
    user.press("Ctrl+Z")
    assert not user.window.document.cases("markov")
    assert not missing
