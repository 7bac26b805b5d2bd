import gc
import os

import pytest
from hypothesis import HealthCheck, settings

os.environ["QT_QPA_PLATFORM"] = os.environ.get("RELIAGUI_TEST_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As the command does.
if os.name == "nt":
    # Without a screen, Qt on Windows finds no font by itself, and every text would be measured as boxes.
    os.environ.setdefault("QT_QPA_FONTDIR", os.path.join(os.environ["WINDIR"], "Fonts"))
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _application_for_widgets(qapp):
    """A PDF would otherwise start a Qt application without widgets, and a later test of the window would crash."""


@pytest.fixture(autouse=True)
def _collect_on_the_main_thread():
    """As the application does: a widget that is collected on a worker thread crashes Qt."""
    gc.disable()
    yield
    gc.collect(0)


def pytest_make_parametrize_id(val):
    """A workbook holds the time at which it was made, and every worker process must give a test the same name."""
    if isinstance(val, bytes) and val.startswith(b"PK"):
        return "workbook"
    return ascii(val[:40]) if isinstance(val, str | bytes) and len(val) > 40 else None
