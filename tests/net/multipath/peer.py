# SPDX-License-Identifier: GPL-2.0
"""Two ends of one connection. The client prints a line of KEY=VALUE.

usage: peer.py serve ADDRESS READY-FILE
       peer.py exchange ADDRESS SECONDS     requests and responses of 1 kB
       peer.py copy ADDRESS BYTES [FILE]    FILE is created when a third has been sent
"""
import hashlib
import math
import random
import socket
import sys
import time

PORT = 5001
MESSAGE = 1000
CHUNK = 1 << 14
PATIENCE = 60


def answer(peer: socket.socket) -> None:
    while request := peer.recv(MESSAGE, socket.MSG_WAITALL):
        peer.sendall(request)


def receive(peer: socket.socket) -> None:
    digest, stall, last = hashlib.sha256(), 0.0, math.inf
    while data := peer.recv(CHUNK):
        now = time.monotonic()
        stall, last = max(stall, now - last), now
        digest.update(data)
    peer.sendall(f"{digest.hexdigest()} {stall * 1000:.0f}".encode())


def serve(address: str, ready: str) -> None:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    # As nc does, it stops listening once it has a client.
    with socket.create_server((address, PORT), family=family,
                              dualstack_ipv6=address == "::") as listener:
        open(ready, "w").close()
        listener.settimeout(PATIENCE)
        peer = listener.accept()[0]
    with peer:
        (answer if peer.recv(1) == b"e" else receive)(peer)


def exchange(peer: socket.socket, seconds: str) -> str:
    count, start = 0, time.monotonic()
    while (took := time.monotonic() - start) < float(seconds):
        peer.sendall(bytes(MESSAGE))
        assert len(peer.recv(MESSAGE, socket.MSG_WAITALL)) == MESSAGE
        count += 1
    return f"per_minute={count * 60 / took:.0f}"


def copy(peer: socket.socket, size: str, under_way: str = "/dev/null") -> str:
    data = memoryview(random.Random(1).randbytes(int(size)))
    start = time.monotonic()
    peer.sendall(data[:len(data) // 3])
    open(under_way, "w").close()
    peer.sendall(data[len(data) // 3:])
    peer.shutdown(socket.SHUT_WR)
    digest, stall = peer.recv(CHUNK).decode().split()
    return (f"intact={int(digest == hashlib.sha256(data).hexdigest())} stall_ms={stall} "
            f"ms={(time.monotonic() - start) * 1000:.0f}")


def main(mode: str, address: str, *arguments: str) -> None:
    if mode == "serve":
        serve(address, *arguments)
        return
    with socket.create_connection((address, PORT)) as peer:
        peer.sendall(mode[0].encode())
        print(exchange(peer, *arguments) if mode == "exchange" else copy(peer, *arguments))


if __name__ == "__main__":
    main(*sys.argv[1:])
