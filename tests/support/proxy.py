"""A loopback relay to one of the tests' own servers, which can drop its connections or go mute."""

import select
import socket
import threading
from contextlib import suppress


class Proxy:
    def __init__(self, port):
        self._target = ("127.0.0.1", port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._sockets, self._bytes_left = [], None
        self._silent, self.unanswered = False, 0
        threading.Thread(target=self._accept, daemon=True).start()

    def drop_after(self, count):
        """Pass on this many more bytes, in either direction, and then drop every connection."""
        self._bytes_left = count

    def fall_silent(self):
        """Pass nothing on from now. Connections are still taken, and counted as `unanswered`."""
        self._silent = True

    def disarm(self):
        """Call off the drop, and return whether one was still to come."""
        was_armed, self._bytes_left = self._bytes_left is not None, None
        return was_armed

    def close(self):
        self._sockets.append(self._listener)
        self._drop()
        self._listener.close()

    def _drop(self):
        dropped, self._sockets, self._bytes_left = self._sockets, [], None
        for end in dropped:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                self.unanswered += self._silent
                threading.Thread(target=self._relay, args=(client,), daemon=True).start()

    def _relay(self, client):
        with suppress(OSError), client, socket.create_connection(self._target) as server:
            self._sockets += [client, server]
            other = {client: server, server: client}
            for end in other:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                source = select.select(list(other), [], [])[0][0]
                data, left = source.recv(65536), self._bytes_left
                other[source].sendall(b"" if self._silent else data[:left])
                if not data:
                    return
                if left is not None and left <= len(data):
                    self._drop()
                elif left is not None:
                    self._bytes_left = left - len(data)
