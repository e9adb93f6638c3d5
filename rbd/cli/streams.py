"""Standard output and standard error: their encoding, and what a failure to write to them means."""

import contextlib
import errno
import io
import os
import sys
from typing import TextIO

_CLOSED = (errno.EPIPE, errno.EINVAL)  # Windows gives the second
_BROKEN = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


def prepare() -> None:
    """A terminal keeps its encoding, and so does a pipe if PYTHONIOENCODING names one. All else is UTF-8."""
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # it is closed, or there is no console
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            own = stream.isatty() or (os.environ.get("PYTHONIOENCODING") and not stream.seekable())
            stream.reconfigure(encoding=None if own else "utf-8", errors="backslashreplace")


def status_after(error: OSError) -> int | None:
    """The exit status, if this is a failure to print. Every file that has a name reports its own."""
    if error.filename is not None or error.errno not in (*_CLOSED, *_BROKEN):
        return None
    _discard(sys.stdout)
    if error.errno in _CLOSED:  # the reader has seen enough
        _discard(sys.stderr)
        return 1
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        complain("The output is cut short, because the disk is full. Free some space.")
    else:
        complain(f"The output is cut short ({os.strerror(error.errno).lower()}). Send it to another file.")
    return 2


def complain(message: object) -> None:
    try:
        print(message, file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """So that what it holds is not flushed again at the exit."""
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
