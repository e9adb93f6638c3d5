"""The process of the `rbd` command."""

import gc
import os
import signal
import sys

_INTERRUPTED = 130


def run() -> None:
    """Ctrl-C ends it quietly, even inside an import, where a library may turn it into another error or drop it."""
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        pressed = True
        sys.unraisablehook = lambda _: os._exit(_INTERRUPTED)  # it came in a callback, which cannot raise
        raise KeyboardInterrupt

    try:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a job in the background ignores it
            signal.signal(signal.SIGINT, interrupt)
        # Imports make many objects and no garbage. To search them, also at the exit, takes a tenth of a short command.
        gc.set_threshold(200_000)
        from rbd.cli import main

        main()
    except BaseException as error:
        if pressed or isinstance(error, KeyboardInterrupt):
            sys.exit(_INTERRUPTED)
        raise
    finally:
        gc.freeze()
        if signal.getsignal(signal.SIGINT) is interrupt:
            signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))


if __name__ == "__main__":
    run()
