#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""usage: sockets.py CASE ADDRESS: traffic from h1 to h2 that needs socket options."""
import ctypes
import fcntl
import os
import socket
import struct
import sys
import threading
import time

SO_MAX_PACING_RATE = 47
TUNSETIFF = 0x400454CA
TAP_MULTI_QUEUE = 0x1102


def enter(host):
    with open(f"/run/netns/h{host}") as namespace:
        if ctypes.CDLL(None).setns(namespace.fileno(), 0):
            sys.exit(f"cannot enter h{host}")


def connect(address, *option):
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    enter(2)
    listener = socket.create_server((address, 0), family=family)
    enter(1)
    near = socket.socket(family)
    near.setsockopt(socket.SOL_SOCKET, *option)
    near.connect(listener.getsockname())
    far = listener.accept()[0]
    for end in near, far:
        end.settimeout(60)
    return near, far


def copy(sender, receiver, size, delay=0):
    """Returns the bytes a second."""
    began = time.monotonic()
    threading.Thread(target=sender.sendall, args=(bytes(size),), daemon=True).start()
    time.sleep(delay)
    with receiver.makefile("rb") as stream:
        assert len(stream.read(size)) == size
    return int(size / (time.monotonic() - began))


def late_reader(address):
    """h1 lets its window close and then opens it, four times."""
    near, far = connect(address, socket.SO_RCVBUF, 100000)
    for _ in range(4):
        copy(far, near, 1 << 20, delay=1)
        copy(near, far, 1 << 20)


def paced(address, *command):
    """Prints the rate of a socket that is capped, after COMMAND has run."""
    near, far = connect(address, SO_MAX_PACING_RATE, 100000)
    copy(near, far, 50000)
    assert os.spawnvp(os.P_WAIT, command[0], command) == 0
    print(copy(near, far, 400000))


def last_queue(address, frame):
    """Writes a frame into the last of the 32 queues of h1's device "card"."""
    enter(1)
    queues = [os.open("/dev/net/tun", os.O_RDWR) for _ in range(32)]
    for queue in queues:
        fcntl.ioctl(queue, TUNSETIFF, struct.pack("16sH22x", b"card", TAP_MULTI_QUEUE))
    receiver = socket.socket(type=socket.SOCK_DGRAM)
    receiver.bind((address, 9))
    receiver.settimeout(10)
    time.sleep(1.5)
    os.write(queues[-1], bytes.fromhex(frame))
    receiver.recv(1)


CASES = {case.__name__: case for case in (late_reader, paced, last_queue)}
CASES[sys.argv[1]](*sys.argv[2:])
