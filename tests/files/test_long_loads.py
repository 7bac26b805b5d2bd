"""The quick way with long loads gives just what the TOML libraries give."""

import tomllib

import pytest
import tomli_w

from reliagui.files import long_loads

LOAD = [n / 7 - 50 if n % 3 else n for n in range(30_000)] + [1e-7, 1e22]
NUMBERS = ", ".join(map(repr, LOAD))


def test_it_is_written_and_read_as_by_the_libraries(monkeypatch):
    content = {"format": 1, "station": [{"name": name, "load": LOAD, "machines": [{"name": "G"}]} for name in "AB"]}
    text = long_loads.dumps(content)
    assert text == long_loads.dumps(content) == tomli_w.dumps(content)
    seen = []
    monkeypatch.setattr(tomllib, "loads", lambda text, loads=tomllib.loads: seen.append(len(text)) or loads(text))
    assert long_loads.loads(text) == long_loads.loads(text.replace("\n", "\r\n")) == content
    assert max(seen) < 1000


@pytest.mark.parametrize(
    "text",
    [
        f"load = [{NUMBERS}]",
        f"load = [{NUMBERS}, # a comment\n 1_000, +5, nan, '5 MW']".replace("nan", "inf"),
        f"notes = '''\nload = [{NUMBERS}]'''",
        f"[other]\nload = [{NUMBERS}]",
    ],
    ids=range(4),
)
def test_other_ways_to_write_it(text):
    assert long_loads.loads(f"[[station]]\n{text}") == tomllib.loads(f"[[station]]\n{text}")


@pytest.mark.parametrize("ending", [",,]", ", 1 2]", ",\n]\nname = ?"])
def test_an_error_keeps_its_line(ending):
    with pytest.raises(ValueError, match=f"line {2 + ending.count(chr(10))},"):
        long_loads.loads(f"[[station]]\nload = [{NUMBERS}{ending}")
