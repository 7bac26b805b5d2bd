from threading import Event

import pytest

from reliagui.gui.document import runner
from reliagui.gui.document.runner import Job, Runner, jobs_paused


@pytest.fixture
def start(qapp):
    """Starts a job, and gives the event that it sets."""
    jobs, begun = Runner(qapp), Event()

    def work():
        begun.set()
        yield from ()

    def start():
        jobs.start(Job(work, lambda _: None))
        return begun

    yield start
    jobs.shut_down()


def test_a_job_waits_while_the_window_draws(start, monkeypatch):
    monkeypatch.setattr(runner, "LONGEST_PAUSE_S", 600)
    with jobs_paused():
        begun = start()
        assert not begun.wait(0.2)
    assert begun.wait(60)


def test_a_job_goes_on_if_the_window_is_waiting_for_it(start):
    with jobs_paused():
        assert start().wait(60)
