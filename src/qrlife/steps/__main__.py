"""One job of the workflow: `python -m qrlife.steps TOKEN KEY OUTPUT LOG [INPUT ...]`, run in the work folder.

The output folder appears whole or not at all, so one that exists can be trusted.
"""

import os
import resource
import shutil
import sys
import time
import traceback
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from qrlife.audit.code import SourceCode
from qrlife.audit.files import write_json
from qrlife.errors import QrlifeError
from qrlife.steps.job_files import JobFiles, entry_of
from qrlife.steps.plan import Plan
from qrlife.steps.workspace import JOBS_LOCK, job_environment, locked, record_failure


def main(token: str, key: str, output: str, log: str, *inputs: str) -> int:
    work, started = Path.cwd(), time.perf_counter()
    os.environ.update(job_environment(work))
    with locked(work / JOBS_LOCK, shared=True):
        plan = Plan.load(work)
        if plan.token != token:
            print("This job has outlived its run, and a later run has taken over.", file=sys.stderr)
            return 1
        job = plan.jobs[key]
        scratch = work / "tmp" / f"{key}-{os.getpid()}"
        files = JobFiles(plan, job, work, [work / folder for folder in inputs], scratch)
        entry: dict[str, Any] = {"step": job.step, "analysis": job.analysis}
        try:
            entry |= _run(files)
            write_json(work / log, entry | _usage(started))
            scratch.rename(work / output)
        except Exception as error:
            shutil.rmtree(scratch, ignore_errors=True)
            # The message may quote an id or a value, so the log gets only the kind of error and its place.
            entry |= {"error": type(error).__name__, "traceback": traceback.format_tb(error.__traceback__)}
            record_failure(work, error, f"The step {job.step} failed (see {work / log})")
            with suppress(OSError):
                write_json(work / log, entry | _usage(started))
            return 1
    return 0


def _run(files: JobFiles) -> dict[str, Any]:
    step = files.job.step
    files.out.mkdir(parents=True)
    with warnings.catch_warnings(record=True) as caught:
        module, function = entry_of(step)
        getattr(import_module(module), function)(files)
    for warning in caught:
        # A library that reads the extract may quote a value from it.
        said = f"in {Path(warning.filename).name}" if step == "ingest" else warning.message
        files.warnings.append(f"{warning.category.__name__}: {said}")
    if SourceCode().sha256_reached(files.job.modules) != files.job.code_sha256:
        raise QrlifeError("The code of qrlife changed during the run. Run again.")
    return files.write_record()


def _usage(started: float) -> dict[str, float]:
    process, children = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    kilobytes = max(process.ru_maxrss, children.ru_maxrss) / (1024 if sys.platform == "darwin" else 1)
    with suppress(OSError, IndexError):
        # On Linux, ru_maxrss also counts the process that started this one.
        kilobytes = max(int(Path("/proc/self/status").read_bytes().split(b"VmHWM:")[1].split()[0]), children.ru_maxrss)
    return {
        "seconds": round(time.perf_counter() - started, 3),
        "cpu_seconds": round(process.ru_utime + process.ru_stime + children.ru_utime + children.ru_stime, 3),
        "peak_mb": round(kilobytes / 1024, 1),
    }


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
