"""List the stored and recorded values that this code moves: python tests/audit/stored/pin.py [--write]

With --write, corrected.json is rewritten to hold them. If any lies outside the scope of every correction in
qrlife.audit.corrections, nothing is written and the exit status is 1.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from audit.stored import moves

from qrlife.audit.versions import version_folders


def all_moves():
    found = {name: each for release in moves.RELEASES for name, each in moves.of_calls(release).items()}
    for name in moves.STUDIES:
        print(f"Running {name}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            out = Path(scratch).resolve()
            moves.follow(name, out)
            found[name] = list(moves.of_version(name, version_folders(out)[-1]))
    return found


def pin(found, file=None):
    """Print the moves, and write them to `file` if corrections cover them all. Returns the exit status."""
    pins = {name: moves.explained(name, each) for name, each in found.items() if each}
    refused = []
    for name, paths in pins.items():
        for move in found[name]:
            correction, change = paths[move.path]["correction"], move.change
            was = f" {change.old[change.field]!r}" if change and change.field else ""
            line = f"{name}: {move.path}{was} -> {paths[move.path]['value']!r}"
            if correction:
                print(f"{correction}: {line}")
            else:
                refused.append(f"REFUSED: {line}")
    if refused:
        print(*refused, "No correction covers the refused changes, so nothing was written.", sep="\n")
        return 1
    if file:
        file.write_text(json.dumps(pins, indent=1, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")
    print(f"{sum(map(len, pins.values()))} values have been corrected{f', and are in {file.name}' if file else ''}.")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="rewrite corrected.json")
    file = moves.CORRECTED if parser.parse_args().write else None
    sys.exit(pin(all_moves(), file))
