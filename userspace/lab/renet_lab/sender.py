# SPDX-License-Identifier: GPL-2.0
"""Sends a workload's flows between the hosts of a lab, each over a TCP connection of its own.

One process holds the sockets of all hosts, so that every time is read from one clock.

A real job has its connections open before it needs them. So while a pair has flows to come that
wait for others, each flow that begins opens the connection of a later one.
"""
import contextlib
import ctypes
import errno
import math
import os
import resource
import select
import socket
import time
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Callable, Optional, Sequence

from mininet.node import Node

from .checks import LabError
from .workload import Schedule, Workload

CLONE_NEWNET = 0x40000000
CHUNK = 1 << 20
# A receiver is woken for this much, or for the last byte, and not for each packet.
WAKE_BYTES = 1 << 15
BACKLOG = 4096
TICK_SECONDS = 1.0
HIGHEST_PRIORITY = -20


@dataclass
class Scale:
    """How the lab's bytes and seconds stand to the workload's."""
    bytes: float = 1
    time: float = 1


@dataclass(eq=False)
class Connection:
    pair: tuple[int, int]
    source: socket.socket
    sink: Optional[socket.socket] = None
    step: Optional[int] = None  # None while it is a spare
    size: int = 0
    unsent: int = 0
    unread: int = 0
    read_at: float = 0


class Sender:
    def __init__(self, hosts: Sequence[Node], workload: Workload, scale: Scale) -> None:
        self.schedule = Schedule(workload)
        # From when, to when, and how many of the workload's bytes arrived.
        self.arrivals: list[tuple[float, float, float]] = []
        self.failures: list[str] = []
        self.payload = 0
        self._hosts, self._steps, self._scale = hosts, workload.steps, scale
        self._libc = ctypes.CDLL(None, use_errno=True)
        self._buffer = memoryview(bytearray(CHUNK))
        self._poller = select.epoll()
        self._handlers: dict[int, Callable[[], None]] = {}
        self._namespaces: list[int] = []
        self._addresses: list[tuple[str, int]] = []
        self._open: set[Connection] = set()
        self._under_way = 0
        # By pair: the flows that wait for others and have not begun, and connections for them.
        self._awaited = Counter((flow.src, flow.dst) for flow in workload.flows if flow.need)
        self._spares: dict[tuple[int, int], list[Connection]] = defaultdict(list)
        self._expected: dict[tuple[int, tuple[str, int]], Connection] = {}
        self._began = 0.0

    def _now(self) -> float:
        return (time.monotonic() - self._began) / self._scale.time

    def _enter(self, namespace: int) -> None:
        if self._libc.setns(namespace, CLONE_NEWNET):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))

    def _socket(self, host: int) -> socket.socket:
        self._enter(self._namespaces[host])
        return socket.socket(type=socket.SOCK_STREAM | socket.SOCK_NONBLOCK)

    def _watch(self, sock: socket.socket, events: int, handler: Callable[[], None]) -> None:
        self._poller.register(sock, events)
        self._handlers[sock.fileno()] = handler

    def _listen(self, host: int, stack: contextlib.ExitStack) -> None:
        self._namespaces.append(os.open(f"/proc/{self._hosts[host].pid}/ns/net", os.O_RDONLY))
        stack.callback(os.close, self._namespaces[host])
        listener = stack.enter_context(self._socket(host))
        listener.bind((self._hosts[host].IP(), 0))
        listener.listen(BACKLOG)
        self._addresses.append(listener.getsockname())
        self._watch(listener, select.EPOLLIN, partial(self._accept, host, listener))

    def _connect(self, pair: tuple[int, int]) -> Connection:
        connection = Connection(pair, self._socket(pair[0]))
        self._open.add(connection)
        connection.source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._watch(connection.source, 0, partial(self._guard, self._write, connection))
        with contextlib.suppress(BlockingIOError):
            connection.source.connect(self._addresses[pair[1]])
        self._expected[pair[1], connection.source.getsockname()] = connection
        return connection

    def _start(self, number: int) -> None:
        step = self._steps[number]
        pair = step.src, step.dst
        spares = self._spares[pair]
        connection = spares.pop(0) if spares else self._connect(pair)
        connection.step, connection.read_at = number, self._now()
        connection.size = max(round(step.bytes * self._scale.bytes), 1)
        connection.unsent = connection.unread = connection.size
        self._under_way += 1
        self._set_wake(connection)
        self._poller.modify(connection.source, select.EPOLLOUT)
        self._awaited[pair] -= step.need > 0
        if self._awaited[pair] > len(spares):
            spares.append(self._connect(pair))

    def _accept(self, host: int, listener: socket.socket) -> None:
        sink, peer = listener.accept()
        connection = self._expected.pop((host, peer), None)
        if connection is None or connection not in self._open:
            sink.close()
            return
        connection.sink = sink
        sink.setblocking(False)
        self._set_wake(connection)
        self._watch(sink, select.EPOLLIN, partial(self._guard, self._read, connection))

    @staticmethod
    def _set_wake(connection: Connection) -> None:
        if connection.sink and connection.unread:
            connection.sink.setsockopt(socket.SOL_SOCKET, socket.SO_RCVLOWAT,
                                       min(connection.unread, WAKE_BYTES))

    def _guard(self, action: Callable[[Connection], None], connection: Connection) -> None:
        try:
            action(connection)
        except BlockingIOError:
            pass
        except OSError as error:
            self._fail(connection, error.strerror)

    def _write(self, connection: Connection) -> None:
        """With nothing to send, only an error wakes it, which sending nothing then reports."""
        connection.unsent -= connection.source.send(self._buffer[:connection.unsent])
        if not connection.unsent:
            self._poller.modify(connection.source, 0)

    def _read(self, connection: Connection) -> None:
        got = connection.sink and connection.sink.recv_into(self._buffer, CHUNK, socket.MSG_TRUNC)
        if not got or connection.step is None:
            raise OSError(errno.EPIPE, "the connection was closed")
        now = self._now()
        self.payload += got
        self.arrivals.append((connection.read_at, now,
                              self._steps[connection.step].bytes * got / connection.size))
        connection.unread -= got
        connection.read_at = now
        if not connection.unread:
            self._close(connection)
            self.schedule.end(connection.step, now)
        elif connection.unread < WAKE_BYTES:
            self._set_wake(connection)

    def _fail(self, connection: Connection, why: str) -> None:
        if connection.step is None:
            self._spares[connection.pair].remove(connection)
        else:
            source, sink = (self._hosts[host].name for host in connection.pair)
            self.failures.append(f"flow {self._steps[connection.step].flow}, "
                                 f"from {source} to {sink}: {why}")
        self._close(connection)

    def _close(self, connection: Connection) -> None:
        self._open.remove(connection)
        self._under_way -= connection.step is not None
        for sock in connection.source, connection.sink:
            if sock:
                self._handlers.pop(sock.fileno(), None)
                sock.close()

    def _close_all(self) -> None:
        for connection in list(self._open):
            self._close(connection)
        self._poller.close()

    def _loop(self, until: float, tick: Callable[[float], None]) -> None:
        self._began = time.monotonic()
        while (now := self._now()) < until:
            for number in self.schedule.take(now):
                self._start(number)
            if not self._under_way and self.schedule.next_time() == math.inf:
                return
            tick(now)
            wait = (min(self.schedule.next_time(), until) - self._now()) * self._scale.time
            ready = [(descriptor, self._handlers[descriptor]) for descriptor, _ in
                     self._poller.poll(min(max(wait, 0), TICK_SECONDS))]
            for descriptor, handler in ready:
                # An earlier handler may have closed it, and another socket have its number.
                if self._handlers.get(descriptor) is handler:
                    handler()

    def run(self, until: float, tick: Callable[[float], None]) -> None:
        """Until nothing is left to do, or that time of the workload. tick is told the time."""
        most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
        with open("/proc/thread-self/ns/net") as home, contextlib.ExitStack() as stack:
            stack.callback(self._enter, home.fileno())
            stack.callback(self._close_all)
            # Real hosts do not share a processor, so no flow should wait for another's daemon.
            with contextlib.suppress(PermissionError):
                usual = os.getpriority(os.PRIO_PROCESS, 0)
                os.setpriority(os.PRIO_PROCESS, 0, HIGHEST_PRIORITY)
                stack.callback(os.setpriority, os.PRIO_PROCESS, 0, usual)
            try:
                for host in range(len(self._hosts)):
                    self._listen(host, stack)
                self._loop(until, tick)
            except OSError as error:
                raise LabError(f"cannot go on with {self._under_way} flows under way: "
                               f"{error.strerror}") from error
