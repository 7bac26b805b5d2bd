"""The cache for values whose inputs cannot be hashed, such as the dicts and lists of a typed case.

Where the inputs can be hashed, use `functools.lru_cache`. For an attribute of one object, use `cached_property`.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Container, Hashable
from typing import Generic, TypeVar

_Value = TypeVar("_Value")
_lock = threading.Lock()
"""All caches share it, so that an object that owns a cache can be copied and pickled. It is never held for long."""


class Identity:
    """A key that equals another only if both wrap the very same object, so that a long list is never compared."""

    __slots__ = ("target",)

    def __init__(self, target: object) -> None:
        self.target = target

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Identity) and other.target is self.target

    def __hash__(self) -> int:
        return id(self.target)


class Cache(Generic[_Value]):
    """At most `size` values, found by keys that are compared with ==. The least recently used value is dropped first.

    A value may be stored in a named *slot*, where it replaces the slot's earlier value. With one slot for each case,
    many edits of one case never push out the value of another. A key is also found in other slots than its own.

    Any thread may use a cache. Two threads that miss at the same time both compute the value, and neither waits.
    A value is never None, because None stands for a miss.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._entries: dict[Hashable, tuple[object, _Value]] = {}
        """The key and the value in each slot, with the least recently used first."""

    def get(self, key: object, slot: Hashable = None) -> _Value | None:
        """Return the value for this key, or None. The given slot is searched first."""
        if (entry := self._entries.get(slot)) is None or entry[0] != key:
            with _lock:
                entries = list(self._entries.items())
            slot, entry = next(((slot, entry) for slot, entry in entries if entry[0] == key), (None, None))
        if entry is None:
            return None
        with _lock:
            if slot in self._entries:
                self._entries[slot] = self._entries.pop(slot)
        return entry[1]

    def put(self, key: object, value: _Value, slot: Hashable = None) -> None:
        """Store a value in the given slot, or else in a new slot."""
        with _lock:
            # What is dropped is freed after the lock is released, since freeing may run any code.
            dropped = [self._entries.pop(slot, None)]
            self._entries[object() if slot is None else slot] = key, value
            if len(self._entries) > self._size:
                dropped.append(self._entries.pop(next(iter(self._entries))))

    def get_or_compute(self, key: object, compute: Callable[[], _Value], slot: Hashable = None) -> _Value:
        """Return the value for this key, and compute it if there is none. The given slot then holds the value."""
        found = self.get(key, slot)
        value = compute() if found is None else found
        if found is None or slot is not None:
            self.put(key, value, slot)
        return value

    def latest(self, slot: Hashable) -> _Value | None:
        """Return the value in a slot, whatever its key."""
        entry = self._entries.get(slot)
        return None if entry is None else entry[1]

    def keep_only(self, slots: Container[Hashable]) -> None:
        with _lock:
            earlier = self._entries  # As in `put`, this keeps the dropped values alive until the lock is released.
            self._entries = {slot: entry for slot, entry in earlier.items() if slot in slots}

    def clear(self) -> None:
        self.keep_only(())

    def copy(self) -> Cache[_Value]:
        """Return a cache that starts with the same values, and whose changes do not reach this one."""
        other: Cache[_Value] = Cache(self._size)
        with _lock:
            other._entries = self._entries.copy()
        return other
