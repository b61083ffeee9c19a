"""Test hosts in network namespaces of their own, joined by a bridge. Nothing leaves them."""

import ctypes
import os
import shlex
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.support.browser import chromium_path
from tests.support.programs import missing, require_program
from tests.support.waiting import wait_for

SERVER, PATIENT, DOCTOR = "203.0.113.1", "203.0.113.2", "203.0.113.3"
_CLONE_NEWNET = 0x40000000


def _enter(descriptor):
    assert ctypes.CDLL(None).setns(descriptor, _CLONE_NEWNET) == 0


class Network:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        self._add("internet")
        self.run("internet", "ip link add br0 up type bridge")

    def _name(self, host):
        return f"teleppg-{os.getpid()}-{host}"

    def _add(self, host):
        subprocess.run(["ip", "netns", "add", self._name(host)], check=True)
        self._stack.callback(subprocess.run, ["ip", "netns", "delete", self._name(host)])
        self.run(host, "ip link set lo up")

    def _command(self, host, line):
        return ["ip", "netns", "exec", self._name(host), *shlex.split(line)]

    def run(self, host, *lines):
        for line in lines:
            subprocess.run(self._command(host, line), check=True)

    def _cable(self, host, address, far_host, far_device):
        self.run(
            far_host,
            f"ip link add {far_device} up type veth peer name eth0 netns {self._name(host)}",
        )
        self.run(host, f"ip address add {address}/24 dev eth0", "ip link set eth0 up")

    def add_host(self, host, address):
        self._add(host)
        self._cable(host, address, "internet", f"to-{host}")
        self.run("internet", f"ip link set to-{host} master br0")
        self.run(host, "ip route add default dev eth0")

    def add_host_behind_nat(self, host, address, *, block_udp):
        """A home router with the public `address`; it lets in only answers."""
        router, home = f"{host}-nat", f"192.168.{address.rpartition('.')[2]}"
        self.add_host(router, address)
        self._add(host)
        self._cable(host, f"{home}.2", router, "lan")
        self.run(host, f"ip route add default via {home}.1")
        self.run(router, f"ip address add {home}.1/24 dev lan", "sysctl -q net.ipv4.ip_forward=1")
        self.rules(router, "nat", "postrouting", "oifname eth0 masquerade")
        self.rules(
            router,
            "filter",
            "forward",
            *(["meta l4proto udp drop"] if block_udp else []),
            "iifname eth0 ct state new drop",
        )

    def rules(self, host, kind, hook, *rules):
        chain = f"type {kind} hook {hook} priority 0; {'; '.join(rules)};"
        self.run(host, f"nft 'table ip {hook} {{ chain only {{ {chain} }}; }}'")

    @contextmanager
    def outage(self, host):
        """Packets vanish both ways while the link stays up, as when the fault is far away."""
        self.run("internet", f"ip link set to-{host} nomaster")
        yield
        self.run("internet", f"ip link set to-{host} master br0")

    def impair(self, host, wirefilter_flags):
        """Puts VDE's wirefilter in the host's link; unlike netem, every kernel can run it."""
        switch, wirefilter = require_program("vde_switch"), require_program("wirefilter")
        self.run(
            "internet",
            *(f"ip tuntap add {tap} mode tap" for tap in ("near", "far")),
            "ip link add br1 up type bridge",
            f"ip link set to-{host} master br1",
            "ip link set near master br1 up",
            "ip link set far master br0 up",
        )
        hub = self._folder / "hub"
        self._keep_running(f"{switch} --hub --tap near --sock {hub}")
        wait_for((hub / "ctl").exists)
        self._keep_running(f"{wirefilter} -v {hub}:tap://far {wirefilter_flags}")

    def _keep_running(self, line):
        command = self._command("internet", line)
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)

    def chromium(self, host):
        """A program that starts Chromium on that host."""
        script = self._folder / f"chromium-{host}"
        script.write_text(
            f'#!/bin/sh\nexec {shlex.join(self._command(host, chromium_path()))} "$@"\n'
        )
        script.chmod(0o755)
        return script

    def move_test_to(self, host):
        """This thread's sockets, and the processes that it starts, are on that host from now on."""
        home = os.open("/proc/thread-self/ns/net", os.O_RDONLY)
        self._stack.callback(os.close, home)
        self._stack.callback(_enter, home)
        with Path("/run/netns", self._name(host)).open() as namespace:
            _enter(namespace.fileno())


@contextmanager
def open_network(folder):
    """The test itself moves to the server's host."""
    if sys.platform != "linux" or os.geteuid() != 0:
        missing("root on Linux, for network namespaces,")
    for program in ("ip", "nft"):
        require_program(program)
    with ExitStack() as stack:
        network = Network(folder, stack)
        network.add_host("server", SERVER)
        network.move_test_to("server")
        yield network
