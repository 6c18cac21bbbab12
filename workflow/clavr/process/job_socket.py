"""The local socket by which a job reaches its run's server (jobs/server.py).

Every job imports this, so it imports next to nothing.
"""

import os
import socket
import struct
import sys

NAME = "CLAVR_JOB_SERVER"  # the variable that holds the socket's name
ENDED_ABRUPTLY = "error: a job was killed, perhaps for want of memory. Try fewer cores."


def listening() -> socket.socket:
    """A new socket, which this process's jobs will find. It has no file that could be left over."""
    server = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    os.environ[NAME] = f"clavr-{os.urandom(16).hex()}"
    server.bind(f"\0{os.environ[NAME]}")
    server.listen(socket.SOMAXCONN)
    return server


def is_ours(connection: socket.socket) -> bool:
    """Whether the other end belongs to the same user."""
    peer = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("iII"))
    return bool(struct.unpack("iII", peer)[1] == os.geteuid())


def hand_over(order: str) -> int | None:
    """Have the server carry out an order, and give its exit status. None if there is no server."""
    if NAME not in os.environ:
        return None
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as connection:
        try:
            if connection.connect_ex(f"\0{os.environ[NAME]}") or not is_ours(connection):
                return None
            paths = os.path.abspath(order), os.environ.get("TMPDIR", "")  # noqa: PTH100
            connection.send(os.fsencode("\0".join(paths)))
            status = connection.recv(1)
        except ConnectionError:  # the server has ended without reading the order
            return None
        except KeyboardInterrupt:
            return 130
    if not status:
        print(ENDED_ABRUPTLY, file=sys.stderr)
    return status[0] if status else 1
