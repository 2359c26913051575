"""A network of the benchmark's own, with only loopback in it.

The peer listens on every interface and has no setting for that, so it runs nowhere else.
"""

import ctypes
import fcntl
import os
import signal
import socket
import struct
import sys
from pathlib import Path

from .figures import Missing

_CLONE_NEWUSER, _CLONE_NEWNET = 0x1000_0000, 0x4000_0000
_SIOCSIFFLAGS, _IFF_UP = 0x8914, 1
_PR_SET_PDEATHSIG = 1

_libc = ctypes.CDLL(None, use_errno=True)
_obstacle: str | None = "none has been made"


def enter() -> None:
    """Moves this process, and all that it starts, if the machine allows."""
    global _obstacle
    if sys.platform != "linux":
        _obstacle = "only Linux has them"
        return
    user, group = os.geteuid(), os.getegid()
    if _libc.unshare(_CLONE_NEWNET | (_CLONE_NEWUSER if user else 0)):
        _obstacle = (
            f"making one failed ({os.strerror(ctypes.get_errno())}); run as root (in a container, "
            "with CAP_SYS_ADMIN), or allow unprivileged user namespaces"
        )
        return
    try:
        if user:
            Path("/proc/self/setgroups").write_text("deny")
            Path("/proc/self/uid_map").write_text(f"{user} {user} 1")
            Path("/proc/self/gid_map").write_text(f"{group} {group} 1")
        with socket.socket() as handle:
            fcntl.ioctl(handle, _SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", _IFF_UP))
    except OSError as error:
        # There is no way back, and nothing can connect here.
        raise Missing(
            f"the network namespace has no loopback ({error.strerror}); run as root, or "
            "pass --no-peer"
        ) from None
    _obstacle = None


def require() -> None:
    if _obstacle:
        raise Missing(f"the peer may run only in a network namespace of its own, and {_obstacle}")


def die_with_parent() -> None:
    """For a child process. The peer spins for ever once its standard input has closed."""
    if sys.platform == "linux":
        _libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
