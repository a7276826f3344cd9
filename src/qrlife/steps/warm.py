"""A process that has imported the steps once, and forks for each job that Snakemake starts. It schedules nothing.

`python -m qrlife.steps.warm LISTENER` runs in the work folder until its standard input closes. Jobs arrive from
`start.py`, with their own standard streams.
"""

import gc
import os
import select
import signal
import socket
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path

from qrlife.audit.code import SourceCode
from qrlife.steps import __main__ as job
from qrlife.steps.plan import Plan

_FEW_FIGURES = 2


def serve(listener: socket.socket) -> None:
    """While no job asks, import what the coming ones need."""
    plan = Plan.load(Path.cwd())
    waiting = [planned for planned in plan.jobs.values() if not Path(planned.folder).exists()]
    modules = list(
        dict.fromkeys([*(name for planned in waiting for name in planned.modules), "qrlife.report.document"])
    )
    chores: list[Callable[[], object]] = [partial(_import, name) for name in modules]
    # Pydantic builds its validators, and matplotlib its caches, at the first use. Each job would do so again.
    chores.insert(min(2, len(chores)), plan.study)
    if sum(planned.step == "figures" for planned in waiting) > _FEW_FIGURES:
        chores.append(_draw_once)
    gc.disable()
    while sys.stdin not in (ready := select.select([sys.stdin, listener], [], [], 0 if chores else None)[0]):
        if not ready:
            with suppress(Exception):  # The job that needs it will report the error.
                chores.pop(0)()
            continue
        gc.freeze()
        with listener.accept()[0] as connection:
            if not os.fork():
                listener.close()
                _run(connection)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass


def _import(module: str) -> None:
    SourceCode().reached([import_module(module).__name__])


def _draw_once() -> None:
    import_module("qrlife.report.figures.style").fill_caches()


def _run(connection: socket.socket) -> None:
    status = 1
    try:
        gc.enable()
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        for number, stream in enumerate(socket.recv_fds(connection, 1, 3)[1]):
            os.dup2(stream, number)
            os.close(stream)
        with connection.makefile("rb") as request:
            status = job.main(*request.readline().decode().split())
        connection.sendall(bytes([status]))
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(status)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    serve(socket.socket(fileno=int(sys.argv[1])))
