#!/bin/bash
# usage: sbatch [--nodes=2] [--ntasks=64] [--time=30] job.slurm [OPTION...] job.chor [--param=value...]
#
# sbatch passes on the environment, so load lqc and its MPI first. LQC_LAUNCHER picks the launcher:
#   LQC_LAUNCHER="srun --mpi=pmix" sbatch ...
# With LQC_REQUEUE=5, a job that nears its time limit goes back into the queue, up to five times, and
# resumes from its journal. That is lqc-<id>.journal, unless an option names another.
#
#SBATCH --job-name=lqc
#SBATCH --output=lqc-%j.out
#SBATCH --error=lqc-%j.err
#SBATCH --open-mode=append
#SBATCH --ntasks=4
#SBATCH --time=10
# A minute or two before the time limit, each rank says where it is. The job carries on.
#SBATCH --signal=B:USR1@60
set -euo pipefail

# Until the launcher is ready to pass it on, that signal would end the job.
trap '' USR1
# Without this, srun lets the other ranks wait for one that has died.
export SLURM_KILL_BAD_EXIT=1

read -ra launcher <<<"${LQC_LAUNCHER:-mpirun}"
program=$(command -v lqc-run) || {
  echo "lqc-run is not on the PATH: load its module before sbatch" >&2
  exit 2
}
[[ -v LQC_REQUEUE ]] || exec "${launcher[@]}" "$program" "$@"

[[ $LQC_REQUEUE =~ ^(0|[1-9][0-9]*)$ ]] || {
  echo "LQC_REQUEUE is the most times that the job may be requeued, not \"$LQC_REQUEUE\"" >&2
  exit 2
}
journal=("--journal=lqc-$SLURM_JOB_ID.journal")
for word in "$@"; do
  case $word in
    --journal | --journal=*) journal=() ;;
    *.chor) break ;;
  esac
done
scontrol update "JobId=$SLURM_JOB_ID" Requeue=1 || true

# The signal may also be someone's question, so it counts only in the last three minutes.
# shellcheck disable=SC2317  # The trap calls it.
on_warning() {
  was_warned=1
  kill -USR1 "$job" || return 0
  [[ $(squeue --noheader --job="$SLURM_JOB_ID" --format=%L) =~ ^[0-2]:[0-9]+$ ]] || return 0
  ((${SLURM_RESTART_COUNT:-0} < LQC_REQUEUE)) || return 0
  echo "lqc: time is nearly up, so the job goes back into the queue" >&2
  scontrol requeue "$SLURM_JOB_ID" || true
}

"${launcher[@]}" "$program" "${journal[@]}" "$@" &
job=$!
trap on_warning USR1
# A signal ends `wait` early.
was_warned=1
while ((was_warned)); do
  was_warned=0 status=0
  wait "$job" || status=$?
done
exit "$status"
