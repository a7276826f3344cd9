#!/usr/bin/env bash
# Builds a study and runs the quick validation, here and through Slurm, and fails unless the results are the same bytes.
#
#   scripts/same-on-slurm.sh QRLIFE STUDY [PROFILE]
#
# The work goes into a new folder in $TMPDIR, which the compute nodes must be able to see.
set -euo pipefail

qrlife=$1 study=$2 profile=${3:-slurm}
out=$(mktemp -d)
echo "Working in $out" >&2

"$qrlife" run "$study" --out "$out/local/study"
"$qrlife" run "$study" --out "$out/slurm/study" --profile "$profile"
"$qrlife" validate --quick --out "$out/local/quick"
"$qrlife" validate --quick --out "$out/slurm/quick" --profile "$profile"

for file in study/v001/results.json study/v001/report.html quick/summary.csv quick/report.html; do
    cmp "$out/local/$file" "$out/slurm/$file"
done
# Equal results would prove nothing if the profile had run the jobs here.
for run in study quick; do
    jobs=$(cat "$out/slurm/$run"/.work/.snakemake/log/*.log | grep -c "submitted with SLURM jobid")
    echo "$run: $jobs jobs ran on Slurm, and gave the local results."
done
rm -rf "$out"
