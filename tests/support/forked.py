"""Processes that are forked from one that has fixgw loaded, at a tenth of the cost of a start."""

import multiprocessing
import os
import subprocess
import sys
from multiprocessing.connection import Connection

CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(["tests.support.warm"])


class ForkedExchange:
    """Stands in for the Popen of `fixgw.testing._child`, and runs the same `main`."""

    def __init__(self, command, *, stderr, cwd, **_):
        (reads, stdin), (stdout, writes) = os.pipe(), os.pipe()
        self.stdin, self.stdout = os.fdopen(stdin, "wb"), os.fdopen(stdout, "rb")
        theirs = [Connection(each) for each in (reads, writes, os.dup(stderr.fileno()))]
        self._process = CONTEXT.Process(target=_serve, args=(theirs, cwd), daemon=True)
        self._process.start()
        for each in theirs:
            each.close()
        self.pid = self._process.pid
        self.terminate, self.kill = self._process.terminate, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("the exchange", timeout)
        return self.poll()


def _serve(files, folder):
    from fixgw.testing import _child

    for number, file in enumerate(files):
        os.dup2(file.fileno(), number)
    sys.stdin = os.fdopen(0)
    os.chdir(folder)
    _child.main()
