"""Objects to and from another process, over two pipes. A thread reads, as Windows cannot wait for several pipes."""

import os
import pickle
import threading
from contextlib import suppress
from queue import Empty, Queue
from typing import Any

_BACKLOG = 64
"""Beyond this many unread objects, the other side has to wait."""
_CLOSED = object()


class Line:
    """It owns both descriptors. They are used without buffers, whose locks a fork could inherit."""

    def __init__(self, reading: int, writing: int) -> None:
        self.descriptors = reading, writing
        self._lock, self._received = threading.Lock(), Queue[Any](_BACKLOG)
        self._is_open, self._has_ended = True, False
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, content: Any) -> None:
        """If the other side is gone, `receive` says so."""
        message = pickle.dumps(content)
        with self._lock, suppress(OSError):
            if self._is_open:
                write_all(self.descriptors[1], len(message).to_bytes(8) + message)

    def receive(self, seconds: float | None = None) -> Any:
        """None if nothing comes in time. It raises EOFError once the other side is gone."""
        with suppress(Empty):
            if self._has_ended or (content := self._received.get(timeout=seconds)) is _CLOSED:
                self._has_ended = True
                raise EOFError
            return content
        return None

    def close(self) -> None:
        with self._lock:
            self._is_open = False
            os.close(self.descriptors[1])
        with suppress(Empty):  # So that the listener is not left waiting for room.
            while True:
                self._received.get_nowait()

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                content = pickle.loads(self._read(int.from_bytes(self._read(8))))
                if self._is_open:
                    self._received.put(content)
        os.close(self.descriptors[0])
        self._received.put(_CLOSED)

    def _read(self, size: int) -> bytearray:
        content = bytearray()
        while len(content) < size:
            if not (part := os.read(self.descriptors[0], min(2**20, size - len(content)))):
                raise EOFError
            content += part
        return content


def write_all(descriptor: int, content: bytes) -> None:
    left = memoryview(content)
    while left:
        left = left[os.write(descriptor, left) :]
