"""A worker process: it reads tasks from its standard input and writes their values to its standard output."""

from __future__ import annotations

import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Iterator
from typing import IO

from ..solves import attempt


def send(stream: IO[bytes], message: bytes) -> None:
    """Write one message, with its length in front."""
    stream.write(len(message).to_bytes(8, "big") + message)
    stream.flush()


def messages(stream: IO[bytes]) -> Iterator[bytes]:
    """Each whole message until the other end closes."""
    while len(header := stream.read(8)) == 8:
        size = int.from_bytes(header, "big")
        if len(message := stream.read(size)) < size:
            return
        yield message


def main() -> None:
    """Serve until the parent closes the pipe or dies."""
    # Ctrl-C is the parent's to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever a mesher or a plugin prints must not end up among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        for message in messages(os.fdopen(0, "rb", closefd=False)):
            inbox.put(message)
        # With the parent gone, even a solve that is under way has nobody to report to.
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        send(replies, pickle.dumps(attempt(lambda: pickle.loads(inbox.get())())))
