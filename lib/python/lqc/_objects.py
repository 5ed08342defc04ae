"""The objects of an `extern type`, which a program holds as pickles."""
from __future__ import annotations

import hashlib
import io
import pickle
from typing import Any

# A fixed one keeps a journal's keys from release to release. Under 5, a read-only array would stay read-only.
PROTOCOL = 4
_UNSHARED = frozenset({type(None), bool, int, float})


class _Splitter(pickle.Pickler):
    """Pickles the top of one object, and lists the objects that it refers to."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, PROTOCOL)
        self.parts: list[Any] = []
        self.is_at_top = True

    def persistent_id(self, part: Any) -> int | None:
        if self.is_at_top or type(part) in _UNSHARED:
            self.is_at_top = False
            return None
        self.parts.append(part)
        return 0


class _Node:
    """An object whose digest waits for those of its parts."""

    def __init__(self, value: Any) -> None:
        self.value = value
        self.digests: list[bytes] = []
        self.ordered = 0  # how many of the parts, from the first, have an order that counts
        if type(value) is str:
            self.top, self.parts = b"s" + value.encode(errors="surrogatepass"), []
        elif isinstance(value, (set, frozenset)):
            self.top = b"{"
            self.parts = [type(value), getattr(value, "__dict__", None), *value]
            self.ordered = 2
        else:
            file = io.BytesIO()
            splitter = _Splitter(file)
            splitter.dump(value)
            self.top, self.parts = file.getvalue(), splitter.parts
            self.ordered = len(self.parts)

    def digest(self) -> bytes:
        digests = [_digest(self.top), *self.digests[:self.ordered], *sorted(self.digests[self.ordered:])]
        return _digest(b"".join(digests))


def _digest(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=16).digest()


def key_of(data: bytes) -> bytes:
    """What an object is compared by, between ranks and between runs.

    Its pickle will not do. That has a set in the order of its hashes, which differ from process to process, and it
    tells one string that is used twice from two equal ones.
    """
    path = [_Node(pickle.loads(data))]
    # By id. An object that is still on the path stands for its depth there. Each is kept, so that no id is reused.
    known = {id(path[0].value): (path[0].value, _digest(b"^0"))}
    while True:
        node = path[-1]
        if len(node.digests) == len(node.parts):
            digest = path.pop().digest()
            if not path:
                return digest
            known[id(node.value)] = (node.value, digest)
            continue
        part = node.parts[len(node.digests)]
        if id(part) in known:
            node.digests.append(known[id(part)][1])
        else:
            known[id(part)] = (part, _digest(b"^%d" % len(path)))
            path.append(_Node(part))
