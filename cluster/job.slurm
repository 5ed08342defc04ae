#!/bin/bash
# usage: sbatch [--nodes=2] [--ntasks=64] [--time=30] job.slurm [OPTION...] job.chor [--param=value...]
#
# sbatch passes on the environment, so load lqc and its MPI first. LQC_LAUNCHER picks the launcher:
#   LQC_LAUNCHER="srun --mpi=pmix" sbatch ...
#
#SBATCH --job-name=lqc
#SBATCH --output=lqc-%j.out
#SBATCH --error=lqc-%j.err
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
exec "${launcher[@]}" "$program" "$@"
