"""Unusual orders of ordinary commands."""

from reliagui.gui.results import panel


def test_undo_from_another_tab_does_not_solve_the_case_that_it_removes(user, monkeypatch):
    user.menu("File", "New")
    user.open_tab("Markov model")
    user.click("Start an empty case: markov model")
    user.open_tab("Station")
    missing, solve = [], panel.solve

    def watched(project, case_id):
        missing.extend({case_id} - set(project.cases))
        return solve(project, case_id)

    # Each job runs at once, so that a newer job cannot cancel it before it has looked for its case.
    monkeypatch.setattr(panel, "solve", watched)
    monkeypatch.setattr(user.window.runner, "start", lambda job: (list(job.work()), job.ended(None)))
    user.press("Ctrl+Z")
    assert not user.window.document.cases("markov")
    assert not missing
