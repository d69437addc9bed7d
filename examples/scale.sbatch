#!/usr/bin/env bash
# A scaling study on one whole node, which goes on in a new job when it meets its time limit.
#
#   scripts/reproduce --build-only      on the login node, which has the network
#   sbatch examples/scale.sbatch        from the checkout; further words go to `edgemetrics scale`
#
# Set EDGEMETRICS to the program and OUT to the results file if the defaults below do not suit. On a
# cluster with several kinds of node, add a --constraint: a study resumes only on the same kind.
#SBATCH --job-name=edgemetrics
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=2:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

program=${EDGEMETRICS:-build/release/bin/edgemetrics}
out=${OUT:-study-$SLURM_JOB_ID.json}

# The program counts the cores and pins its threads itself; a site's defaults would overrule it.
unset OMP_NUM_THREADS OMP_PLACES OMP_PROC_BIND OMP_THREAD_LIMIT

saved() { cksum "$out" 2>/dev/null || true; }
saved_before=$(saved)

# Without srun, the program has every CPU of the job. SIGTERM makes it save the rounds it has finished.
time_is_up=false
trap 'time_is_up=true; kill -TERM "$!" || true' USR1
"$program" scale --resume --out "$out" "$@" &
study=$!
status=0
wait "$study" || status=$?
if $time_is_up; then
  status=0
  wait "$study" || status=$?
fi

if ((status == 0)); then
  echo "Finished. For the report: scripts/report $out"
elif $time_is_up && [[ $(saved) == "$saved_before" ]]; then
  echo "Nothing new was saved within the time limit. Submit again with OUT=$out and more --time." >&2
elif $time_is_up; then
  echo "The time is up; $out will be resumed."
  scontrol requeue "$SLURM_JOB_ID"
  status=0
fi
exit "$status"
