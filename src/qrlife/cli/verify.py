"""`qrlife verify`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qrlife.errors import InputError

if TYPE_CHECKING:
    from qrlife.pipeline.rerun import Rerun


def verify(
    version: Annotated[Path, typer.Argument(help="A version's folder, such as reports/bmt/v001.")],
    rerun: Annotated[bool, typer.Option("--rerun", help="Also recompute it, in a scratch folder.")] = False,
    study: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For --rerun: the study file, which says where the extract is.")
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For --rerun: the extract. Alone, it uses the version's own study file."),
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option(metavar="X", help="For --rerun in another environment.", show_default="1e-06")
    ] = None,
    cores: Annotated[int | None, typer.Option(metavar="N", help="For --rerun.", show_default="all")] = None,
    alone: Annotated[bool, typer.Option("--alone", help="Skip the chain: this copy came without the others.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
) -> None:
    """Check a version's files against its manifest, and its chain. Exits with 1 if anything is wrong."""
    from qrlife.audit.diff import TOLERANCE, check_tolerance
    from qrlife.audit.verify import check_chain, check_files, damage, manifest_sha256, require_version

    if not rerun and any(option is not None for option in (study, data, tolerance, cores)):
        raise InputError("--study, --data, --tolerance and --cores apply only with --rerun.")
    check_tolerance(tolerance := TOLERANCE if tolerance is None else tolerance)
    require_version(version)
    problems = check_files(version) + ([] if alone else check_chain(version))
    lines = [] if problems else [f"Every file is as recorded{'' if alone else ', and the chain is whole'}."]
    recomputed = None
    if rerun and damage(version):
        lines.append("Nothing was recomputed, because the version itself is damaged.")
    elif rerun:
        from qrlife.pipeline.rerun import rerun as recompute
        from qrlife.pipeline.runner import to_terminal

        recomputed = recompute(version, study, data, tolerance=tolerance, cores=cores, progress=to_terminal)
        problems += recomputed.problems
        lines += _in_words(recomputed, tolerance)
    if as_json:
        findings: dict[str, Any] = {"verified": not problems, "manifest_sha256": manifest_sha256(version)}
        findings |= {"problems": list(map(asdict, problems)), "rerun": recomputed and _summary(recomputed)}
        print(json.dumps(findings, indent=1))
    else:
        others = [problem for problem in problems if problem.kind != "corrected"]
        if others:
            verdict = "FAILED verification"
        elif problems:
            verdict = "is intact, but holds results that have since been CORRECTED. Run the study again."
        else:
            verdict = f"is verified. Manifest SHA-256: {manifest_sha256(version)}"
        if recomputed and recomputed.corrected:
            lines += [*_by_correction(recomputed), "", f"Other differences: {len(others) or 'none'}"]
        print(*lines, *others, f"{version} {verdict}", sep="\n")
    raise typer.Exit(int(bool(problems)))


def _summary(rerun: "Rerun") -> dict[str, Any]:
    corrections = [
        {"name": correction.name, "release": correction.release, "reason": correction.reason, "count": len(problems)}
        for correction, problems in rerun.corrected.items()
    ]
    return {
        "compared": rerun.compared,
        "count": rerun.count,
        "environment": rerun.environment,
        "corrections": corrections,
    }


def _by_correction(rerun: "Rerun") -> list[str]:
    lines = []
    for correction, problems in rerun.corrected.items():
        count = f"{len(problems)} difference{'s' if len(problems) > 1 else ''}"
        lines += ["", f"Corrected in {correction.release}, {correction.name} ({count}): {correction.reason}"]
        lines += [f"  {problem.subject}" for problem in problems]
    return lines


def _in_words(rerun: "Rerun", tolerance: float) -> list[str]:
    if rerun.compared is None:
        return ["Nothing was recomputed, because the inputs are not the recorded ones."]
    if rerun.compared == "bytes":
        outcome = "with differences" if rerun.problems else f"and all {rerun.count} files are byte-identical"
        return [f"Recomputed in the same environment, {outcome}."]
    outcome = "some numbers differ by more than" if rerun.problems else f"all {rerun.count} numbers agree within"
    differences = [f"  {difference}" for difference in rerun.environment]
    return [f"Recomputed in another environment, and {outcome} {tolerance:g}. What differs in it:", *differences]
