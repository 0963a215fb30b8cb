# SPDX-License-Identifier: GPL-2.0
"""Sends a workload's flows between the hosts of a lab, each over a TCP connection of its own.

One process holds the sockets of all hosts, so that every time is read from one clock.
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


@dataclass
class Scale:
    """How the lab's bytes and seconds stand to the workload's."""
    bytes: float = 1
    time: float = 1


@dataclass
class Transfer:
    step: int
    source: socket.socket
    size: int
    unsent: int
    unread: int
    read_at: float
    sink: Optional[socket.socket] = None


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
        self._active: dict[int, Transfer] = {}
        self._expected: dict[tuple[int, tuple[str, int]], Transfer] = {}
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

    def _start(self, number: int) -> None:
        step = self._steps[number]
        size = max(round(step.bytes * self._scale.bytes), 1)
        source = self._socket(step.src)
        transfer = self._active[number] = Transfer(number, source, size, size, size, self._now())
        source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._watch(source, select.EPOLLOUT, partial(self._guard, self._write, transfer))
        code = source.connect_ex(self._addresses[step.dst])
        if code in (0, errno.EINPROGRESS):
            self._expected[step.dst, source.getsockname()] = transfer
        else:
            self._fail(transfer, os.strerror(code))

    def _accept(self, host: int, listener: socket.socket) -> None:
        sink, peer = listener.accept()
        transfer = self._expected.pop((host, peer), None)
        if not transfer or transfer.step not in self._active:
            sink.close()
            return
        transfer.sink = sink
        sink.setblocking(False)
        sink.setsockopt(socket.SOL_SOCKET, socket.SO_RCVLOWAT, min(transfer.unread, WAKE_BYTES))
        self._watch(sink, select.EPOLLIN, partial(self._guard, self._read, transfer))

    def _guard(self, action: Callable[[Transfer], None], transfer: Transfer) -> None:
        try:
            action(transfer)
        except BlockingIOError:
            pass
        except OSError as error:
            self._fail(transfer, error.strerror)

    def _write(self, transfer: Transfer) -> None:
        """With all sent, only an error wakes it, which sending nothing then reports."""
        transfer.unsent -= transfer.source.send(self._buffer[:transfer.unsent])
        if not transfer.unsent:
            self._poller.modify(transfer.source, 0)

    def _read(self, transfer: Transfer) -> None:
        if not transfer.sink:
            return
        got, now = transfer.sink.recv_into(self._buffer, CHUNK, socket.MSG_TRUNC), self._now()
        if not got:
            raise OSError(errno.EPIPE, "the connection was closed")
        self.payload += got
        self.arrivals.append((transfer.read_at, now,
                              self._steps[transfer.step].bytes * got / transfer.size))
        transfer.unread -= got
        transfer.read_at = now
        if not transfer.unread:
            self._close(transfer)
            self.schedule.end(transfer.step, now)
        elif transfer.unread < WAKE_BYTES:
            transfer.sink.setsockopt(socket.SOL_SOCKET, socket.SO_RCVLOWAT, transfer.unread)

    def _fail(self, transfer: Transfer, why: str) -> None:
        step = self._steps[transfer.step]
        self.failures.append(f"flow {step.flow}, from {self._hosts[step.src].name} "
                             f"to {self._hosts[step.dst].name}: {why}")
        self._close(transfer)

    def _close(self, transfer: Transfer) -> None:
        del self._active[transfer.step]
        for sock in transfer.source, transfer.sink:
            if sock:
                self._handlers.pop(sock.fileno(), None)
                sock.close()

    def _close_all(self) -> None:
        for transfer in list(self._active.values()):
            self._close(transfer)
        self._poller.close()

    def _loop(self, until: float, tick: Callable[[float], None]) -> None:
        self._began = time.monotonic()
        while (now := self._now()) < until:
            for number in self.schedule.take(now):
                self._start(number)
            if not self._active and self.schedule.next_time() == math.inf:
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
            try:
                for host in range(len(self._hosts)):
                    self._listen(host, stack)
                self._loop(until, tick)
            except OSError as error:
                raise LabError(f"cannot go on with {len(self._active)} flows under way: "
                               f"{error.strerror}") from error
