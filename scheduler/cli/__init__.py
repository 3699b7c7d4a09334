"""The `scheduler` command. Its modules import the rest of the package late, so that --help answers at once."""

import io
import os
import sys
import time


def main() -> None:
    # Starting Python is part of the time limit too, and all of it so far was spent computing.
    started = time.monotonic() - min(time.process_time(), 0.2)
    # The arrays are small, so more threads would only spin on the cores that the search needs.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an old console cannot show every product's name

    from scheduler.cli.app import app

    app(prog_name="scheduler", obj=started)
