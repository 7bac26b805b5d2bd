import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from reliagui.core.cache import Cache, Identity


def test_a_value_is_computed_once_for_equal_keys_that_cannot_be_hashed():
    cache, calls = Cache(2), []
    for _ in range(3):
        assert cache.get_or_compute({"rows": [1, 2]}, lambda: calls.append(1) or []) == []
    assert calls == [1]


def test_an_identity_does_not_find_an_equal_copy():
    cache, rows = Cache(2), [1, 2]
    cache.put(Identity(rows), "read")
    assert (cache.get(Identity(rows)), cache.get(Identity([1, 2]))) == ("read", None)


def test_the_least_recently_used_value_is_dropped():
    cache = Cache(2)
    cache.put("a", 1)
    cache.put("b", 2)
    cache.get("a")
    cache.put("c", 3)
    assert [cache.get(key) for key in "abc"] == [1, None, 3]


def test_new_values_in_one_slot_do_not_push_out_another_slot():
    cache = Cache(2)
    cache.put("other", "kept", slot="first")
    for edit in range(5):
        cache.put(edit, f"value {edit}", slot="second")
    assert (cache.get("other"), cache.get(3), cache.latest("second")) == ("kept", None, "value 4")


def test_a_value_that_is_found_in_another_slot_outlives_that_slot():
    cache = Cache(3)
    cache.put("inputs", "result", slot="original")
    assert cache.get_or_compute("inputs", pytest.fail, slot="duplicate") == "result"
    cache.keep_only({"duplicate"})
    assert (cache.latest("original"), cache.get("inputs")) == (None, "result")


def test_a_computation_that_fails_leaves_the_earlier_value():
    cache = Cache(1)
    cache.put("a", 1, slot="case")
    with pytest.raises(ZeroDivisionError):
        cache.get_or_compute("b", lambda: 1 / 0, slot="case")
    assert cache.get("a") == 1


def test_a_copy_is_independent():
    cache = Cache(1)
    cache.put("a", 1)
    for other in (cache.copy(), pickle.loads(pickle.dumps(cache))):
        assert other.get("a") == 1
        other.put("b", 2)
    assert (cache.get("a"), cache.get("b")) == (1, None)


def test_threads_get_the_right_values():
    cache, interval = Cache(4), sys.getswitchinterval()

    def use(offset):
        keys = [(offset + step) % 7 for step in range(2000)]
        return all(cache.get_or_compute([key], lambda key=key: key * key) == key * key for key in keys)

    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(use, range(4)))
    finally:
        sys.setswitchinterval(interval)
