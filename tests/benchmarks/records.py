import datetime
import random
import tempfile
import time
import warnings
from pathlib import Path

import reliagui
from tests.benchmarks.measuring import within
from tests.helpers import every_block, findings

_CODES = ("U1", "U2", "SF", "PO", "RS", "RS", "D1", "PD")


def register(events, units=20):
    """Made up, with many overlaps and in no order."""
    draw, lines = random.Random(1), ["Unit,Event type,Start,End,Capacity (MW),Available (MW),Cause"]
    for _ in range(events):
        start = datetime.datetime(2000, 1, 1) + datetime.timedelta(minutes=draw.randrange(20 * 525_600))
        end, code = start + datetime.timedelta(hours=draw.expovariate(1 / 8)), draw.choice(_CODES)
        available = draw.randrange(1, 100) if "D" in code else ""
        times = f"{start:%m/%d/%Y %H:%M},{end:%m/%d/%Y %H:%M}"
        lines.append(f"G{draw.randrange(units)},{code},{times},100,{available},cause {draw.randrange(30)}")
    return "\n".join(lines)


def long_logs():
    def cpu_seconds(events):
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            (path := Path(folder) / "log.csv").write_text(register(events))
            start = time.process_time()
            result = reliagui.solve(*reliagui.load(path))
            findings(result)
            every_block(result)
            return time.process_time() - start

    cpu_seconds(100)
    yield within("CSV to pages, CPU s for 200,000 events and 20,000", cpu_seconds(200_000), cpu_seconds(20_000), 15)
