"""Keep the servers that fork kernels from one command to the next.

A server takes seconds to import the library, and most tests then use it for milliseconds. Each
notebook still gets a new process and an empty folder, as it does within one command.
"""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

from lecturekit.classroom.running import sandbox
from lecturekit.classroom.running.launchers import ForkingLauncher


class Servers:
    def __init__(self):
        self._idle = defaultdict(list)
        # A sandbox ends with the thread that started it, so that thread must outlast the command.
        self._starter = ThreadPoolExecutor(1)

    def new_launcher(self, limits):
        settings = limits.megabytes, *(sandbox.command(limits.private) if limits.sandbox else [])
        return Borrower(limits, self._idle[settings], self._starter)

    def close(self):
        for idle in self._idle.values():
            for launcher in idle:
                launcher.close()
        self._starter.shutdown()


class Borrower:
    """Stands in for a launcher, and holds a real one only while a kernel runs."""

    def __init__(self, limits, idle, starter):
        self.limits, self._idle, self._starter = limits, idle, starter

    def start(self):
        try:
            self._real = self._idle.pop()
        except IndexError:
            self._real = ForkingLauncher(self.limits)
        return self._starter.submit(self._real.start).result()

    def stop(self):
        self._real.stop()
        self._idle.append(self._real)

    def abandon(self):
        """The servers stay, for the next command."""
