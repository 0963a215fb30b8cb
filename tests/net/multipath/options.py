# SPDX-License-Identifier: GPL-2.0
"""Socket calls that MPTCP may refuse, on loopback. It prints what a program would see of them.

The output must be the same with and without "renetctl run".
"""
import errno
import os
import select
import socket
import struct
from socket import IPPROTO_IP, IPPROTO_IPV6, IPPROTO_TCP, SOL_SOCKET

SO_MAX_PACING_RATE, TCP_MD5SIG, MPTCP = 47, 14, 262
OPTIONS = [
    (SOL_SOCKET, SO_MAX_PACING_RATE, 1000000), (SOL_SOCKET, socket.SO_OOBINLINE, 1),
    (SOL_SOCKET, socket.SO_REUSEADDR, 1), (IPPROTO_IP, socket.IP_TTL, 50),
    (IPPROTO_IP, socket.IP_TTL, 999), (IPPROTO_IPV6, socket.IPV6_TCLASS, 8),
    (IPPROTO_TCP, socket.TCP_KEEPIDLE, 30), (IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, 9000),
    (IPPROTO_TCP, socket.TCP_SYNCNT, 3), (IPPROTO_TCP, socket.TCP_USER_TIMEOUT, 5000),
    (IPPROTO_TCP, socket.TCP_USER_TIMEOUT, -1), (IPPROTO_TCP, 999, 1),
]


def attempt(sock: socket.socket, level: int, name: int, value: int) -> str:
    try:
        sock.setsockopt(level, name, value)
        return str(sock.getsockopt(level, name))
    except OSError as error:
        return errno.errorcode[error.errno or 0]


def is_mptcp(sock: socket.socket) -> bool:
    return sock.getsockopt(SOL_SOCKET, socket.SO_PROTOCOL) == MPTCP


def session(family: int, address: str, stage: str, option: tuple[int, int, int]) -> None:
    with socket.socket(family) as server, socket.socket(family) as client, select.epoll() as poll:
        def at(now: str, sock: socket.socket) -> None:
            if now == stage:
                print(address, stage, option, attempt(sock, *option))

        server.bind((address, 0))
        name = server.getsockname()
        at("bound", server)
        server.listen()
        at("listening", server)
        client.setsockopt(IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.setblocking(False)
        poll.register(client, select.EPOLLIN)
        at("new", client)
        assert client.connect_ex(name) == errno.EINPROGRESS
        with server.accept()[0] as peer:
            at("accepted", peer)
            peer.sendall(b"hello")
            assert poll.poll(10) == [(client.fileno(), select.EPOLLIN)]
            at("connected", client)
            assert client.recv(5) == b"hello"
        assert client.getsockopt(IPPROTO_TCP, socket.TCP_NODELAY)
        assert not os.get_inheritable(client.fileno())


def limits_hold() -> None:
    with socket.create_server(("127.0.0.1", 0)) as server, socket.socket() as client:
        client.setsockopt(IPPROTO_TCP, socket.TCP_MAXSEG, 700)
        client.connect(server.getsockname())
        print("segments are small:", client.getsockopt(IPPROTO_TCP, socket.TCP_MAXSEG) <= 700)
    with socket.socket() as client:
        key = struct.pack("H2x4s120x2xH4x80s", socket.AF_INET, bytes([127, 0, 0, 1]), 1, b"k")
        try:
            client.setsockopt(IPPROTO_TCP, TCP_MD5SIG, key)
            print("a key goes with plain TCP:", not is_mptcp(client))
        except OSError as error:
            print("no keys:", error)
    with socket.create_server(("127.0.0.1", 0)) as server, socket.socket() as client:
        client.sendto(b"early", socket.MSG_FASTOPEN, server.getsockname())
        with server.accept()[0] as peer:
            print(peer.recv(5))


def main() -> None:
    for family, address in (socket.AF_INET, "127.0.0.1"), (socket.AF_INET6, "::1"):
        for stage in "new", "bound", "listening", "accepted", "connected":
            for option in OPTIONS:
                session(family, address, stage, option)
    limits_hold()


if __name__ == "__main__":
    main()
