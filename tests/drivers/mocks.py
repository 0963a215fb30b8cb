#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Optical switches on loopback, written from what public clients show of them.

usage: mocks.py polatis|calient PORT DRIVER

Run as a program, it passes each circuit on to DRIVER, with the switch's names as labels.
"""
import re
import socket
import socketserver
import subprocess
import sys
import threading
import time


class Switch(socketserver.ThreadingTCPServer):
    """faults maps a word of a command to what goes wrong with the next few that hold it."""
    allow_reuse_address = daemon_threads = True
    greeting = ""

    def __init__(self, port=0):
        super().__init__(("127.0.0.1", port), Connection)
        self.port = self.server_address[1]
        self.commands, self.faults, self.sockets = [], {}, []
        self.lock = threading.Lock()
        self.changed = lambda: None
        self.split = False
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def hang_up(self):
        while self.sockets:
            try:
                self.sockets.pop().shutdown(socket.SHUT_RDWR)
            except OSError:
                pass

    def stop(self):
        self.shutdown()
        self.server_close()
        self.hang_up()

    def fault_for(self, command):
        return next((f.pop(0) for word, f in self.faults.items() if f and word in command), None)


class Connection(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def send(self, text):
        data = text.encode("latin-1")
        step = 3 if self.server.split else len(data) or 1
        for at in range(0, len(data), step):
            self.wfile.write(data[at:at + step])
            time.sleep(0.001 * self.server.split)

    def serve(self, command):
        switch = self.server
        with switch.lock:
            switch.commands.append(command)
            fault = switch.fault_for(command)
            if fault == "drop-before":
                return False
            reply = switch.answer(self, command, fault)
            switch.changed()
        if isinstance(fault, float):
            time.sleep(fault)
        if callable(fault):
            reply = fault(reply)
        if fault != "mute":
            self.send(reply[:len(reply) // 2] if fault == "drop-after" else reply)
        return fault != "drop-after"

    def handle(self):
        self.server.sockets.append(self.request)
        self.user = None
        try:
            self.send(self.server.greeting)
            for line in self.rfile:
                if not self.serve(line.decode().strip()):
                    break
        except OSError:
            pass


class Polatis(Switch):
    """An add on a busy port replaces its cross-connect, which is the worse possibility."""
    size = 24

    def __init__(self, port=0):
        self.beams, self.errors, self.states, self.stuck = {}, [], {}, set()
        super().__init__(port)

    def name(self, number):
        return str(number)

    def join(self, a, b):
        self.beams.update({int(a): int(b) + self.size, int(b): int(a) + self.size})

    def circuits(self):
        return {(str(a), str(b - self.size)) for a, b in self.beams.items()
                if a < b - self.size and self.beams.get(b - self.size) == a + self.size}

    def change(self, verb, ingress, egress, fault):
        pairs = list(zip(*([int(p) for p in side.split(",")] for side in (ingress, egress))))
        if fault == "refuse" or any(a in self.stuck for a, _ in pairs):
            self.errors.append('-220, "Parameter error"')
            return
        for a, b in pairs[:{"ignore": 0, "half": 1}.get(fault)]:
            self.beams = {i: o for i, o in self.beams.items() if i != a and o != b}
            if verb == "add":
                self.beams[a] = b

    def answer(self, connection, command, fault):
        change = re.fullmatch(r":oxc:swit:conn:(add|sub) \(@([\d,]+)\),\(@([\d,]+)\);\*opc\?",
                              command)
        if change:
            self.change(*change.groups(), fault)
            return "1\r\n"
        if command == ":system:error?":
            return (self.errors.pop(0) if self.errors else '0, "No error"') + "\r\n"
        sides = (",".join(map(str, side)) for side in (self.beams, self.beams.values()))
        states = ",".join(self.states.get(p + 1, "E") for p in range(2 * self.size))
        return {":oxc:swit:size?": f"{self.size},{self.size}",
                ":oxc:swit:conn:stat?": "(@{}),(@{})".format(*sides),
                ":oxc:swit:port:stat?": f"({states})"}[command] + "\r\n"


class Calient(Switch):
    """It echoes commands, and raises alarms between replies."""
    greeting = "\xff\xfb\x01Welcome\r\nagent> "
    password = "pa$s#w0rd"

    def __init__(self, port=0):
        self.connections, self.stuck, self.dark = {}, set(), set()
        self.login_seconds, self.knows_user = 0, False
        super().__init__(port)

    def name(self, number):
        return f"1.{(number - 1) // 8 + 1}.{(number - 1) % 8 + 1}"

    def join(self, a, b, group="OTHERS", kind="2WAY", state="IS"):
        self.connections[a + ("-" if kind == "2WAY" else ">") + b] = dict(
            SRCPORT=a, DSTPORT=b, GRPNAME=group, CONNTYPE=kind, AS=state)

    def circuits(self):
        return {tuple(sorted((c["SRCPORT"], c["DSTPORT"]))) for c in self.connections.values()
                if c["AS"] == "IS" and c["CONNTYPE"] == "2WAY"}

    def rows(self):
        return [f'"{name}:' + "".join(f"{k}={v}," for k, v in c.items()) +
                f'CONNNAME={name},OS=RDY,OC={"FAIL" if c["SRCPORT"] in self.dark else "OK"}"'
                for name, c in self.connections.items()]

    def carry_out(self, verb, ports, words):
        old = self.connections.get(words[0])
        if verb == "ENT-CRS":
            busy = {c[end] for c in self.connections.values() for end in ("SRCPORT", "DSTPORT")}
            if set(ports) & (busy | self.stuck):
                return False
            self.join(*ports, words[0], words[1], "UMA")
        elif not old or (verb == "DLT-CRS" and old["AS"] == "IS"):
            return False
        elif verb == "DLT-CRS":
            del self.connections[words[0]]
        else:
            old["AS"] = {"ACT-CRS": "IS", "CANC-CRS": "UMA"}[verb]
        return True

    def answer(self, connection, command, fault):
        verb, target, tag, rest = re.fullmatch(r"([A-Z-]+)::([\w.,]*):(\w*)::([^:;]+);",
                                               command).groups()
        if verb == "ACT-USER" and rest == self.password:
            connection.user, connection.active_at = target, time.monotonic() + self.login_seconds
        excuse = None
        if connection.user and verb == "ACT-USER":
            excuse = "Already logged in" if self.knows_user else None
        elif connection.user and time.monotonic() < connection.active_at:
            excuse = "Login Not Active"
        done = connection.user and not excuse and fault != "refuse" and (
            verb in ("ACT-USER", "RTRV-CRS") or fault == "ignore" or
            self.carry_out(verb, target.split(","), rest.split(",")))
        body = self.rows() if done and verb == "RTRV-CRS" else []
        body += ["/* a notice", "; of two lines */"] if done else [
            "SROF", f"/* {excuse or command} */"]
        return "\r\n".join([command, "   MOCK 26-01-01 00:00:00", "*C 9 REPT ALM", '   "1.1.1:LOS"',
                            ";", "   MOCK 26-01-01 00:00:00",
                            f"M  {tag or 0} {'COMPLD' if done else 'DENY'}",
                            *("   " + line for line in body), ";agent> "])


def pass_on(switch, command):
    driver = subprocess.Popen(command, shell=True, text=True, bufsize=1,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    made = set()

    def follow():
        for verb, circuits in (("disconnect", made - switch.circuits()),
                               ("connect", switch.circuits() - made)):
            for circuit in circuits:
                print(1, verb, *circuit, file=driver.stdin)
                assert driver.stdout.readline() == "1 ok\n"
                made.symmetric_difference_update({circuit})

    switch.changed = follow
    print("ready", flush=True)
    for _ in range(300):
        time.sleep(2)
        with switch.lock:
            switch.hang_up()


if __name__ == "__main__":
    pass_on({"polatis": Polatis, "calient": Calient}[sys.argv[1]](int(sys.argv[2])), sys.argv[3])
