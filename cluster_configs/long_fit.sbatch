#!/bin/bash
# A fit that outlasts Slurm's time limit: it stops in time and puts itself back in the queue.
#     sbatch long_fit.sbatch MODEL --params params.start --out run
# Never give it --fresh, or each turn would start again. scancel ends it for good.
#SBATCH --job-name=paramin-long-fit
#SBATCH --ntasks=16
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

# Load your site's MPI and activate the environment here, unless you did before submitting.
# If srun's default MPI interface is not your library's: export SLURM_MPI_TYPE=pmix (or pmi2).

most_turns=50

srun --kill-on-bad-exit=1 paramin fit "$@"
status=$?

# 75 means stopped early with a checkpoint. Any other failure needs a person.
if [ "$status" -eq 75 ] && [ "${SLURM_RESTART_COUNT:-0}" -lt "$most_turns" ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
