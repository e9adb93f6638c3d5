"""The process of the `rbd` command."""

import gc


def run() -> None:
    # Imports make many objects and no garbage. To search them, also at the exit, takes a tenth of a short command.
    gc.set_threshold(200_000)
    from rbd.cli import main

    try:
        main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
