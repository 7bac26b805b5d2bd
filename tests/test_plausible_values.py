import pytest

from reliagui.cli import main
from reliagui.files import study_file
from reliagui.files.examples import examples_of
from reliagui.inputs.doubts import doubts_in
from reliagui.studies.kinds import KIND_KEYS, kind_named


def doubts(kind, raw):
    return [doubt.cause for doubt in doubts_in(kind_named(kind).model, raw)]


@pytest.mark.parametrize("kind", KIND_KEYS)
def test_no_example_raises_a_false_alarm(kind):
    cases = [raw for example in examples_of(kind) for raw in example.content()[kind]]
    assert cases
    assert [doubt for raw in cases for doubt in doubts(kind, raw)] == []


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("failure", "3.4 /h", "one failure an hour"), ("failure", "3.4 min", "an hour"), ("failure", "1 /h", ""),
        ("failure", 0, ""), ("failure", "nonsense", ""), ("repair", "55 /h", "15 minutes"), ("repair", "0 /h", ""),
        ("repair", "55 yr", "3 years"), ("forced_outage_rate", "60 %", "half the time"), ("capacity", 60_000, "MW"),
    ],
)  # fmt: skip
def test_a_slip_of_the_unit_is_doubted(key, value, reason):
    assert [reason in doubt for doubt in doubts("station", {"machines": [{key: value}]})] == [True] * bool(reason)


def test_the_command_warns_and_still_answers(tmp_path, capsys):
    machines = [{"name": f"G{n}", "capacity": 10, "failure": "3.4 /h", "repair": "10 h"} for n in range(5)]
    path = tmp_path / "slip.relia"
    path.write_bytes(study_file.serialise({"station": [{"name": "S", "machines": machines}]}))
    assert main(["run", str(path)]) == 0
    output = capsys.readouterr()
    assert 'machine "G0", failure: "3.4 /h" is more than one failure an hour' in output.err
    assert "2 more unusual values" in output.err
    assert 'Machine "G0", Failure: "3.4 /h"' in output.out


@pytest.mark.parametrize(
    ("failure", "repair", "reason"),
    [
        ("0.5 /h", "10 h", "out of service 83.33 % of the time"), ("0.1 /h", "10 h", ""), ("0.5 /yr", "10 h", ""),
        ("3.4 /h", "10 h", "an hour"), ("2 /yr", "55 yr", "3 years"), ("0.5 /h", "soon", ""), (0, "10 h", ""),
    ],
)  # fmt: skip
def test_a_machine_that_is_out_most_of_the_time_is_doubted_once(failure, repair, reason):
    found = doubts("station", {"machines": [{"failure": failure, "repair": repair}]})
    assert [reason in doubt for doubt in found] == [True] * bool(reason)
