#!/bin/bash
# An iterative reweighting under Slurm. The arguments are those of `paramin reweight`:
#     sbatch reweight.sbatch MODEL --params params.start --out run --group surveys=si.1,si.2
# If it runs out of time, submit it again: it carries on.
#SBATCH --job-name=paramin-reweight
# Its fits run side by side, so it can use several times the ranks of one fit.
#SBATCH --ntasks=64
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
# Warn the ranks five minutes before the limit, so that they checkpoint and stop.
#SBATCH --signal=USR1@300

# Load your site's MPI and activate the environment here, unless you did before submitting.
# If srun's default MPI interface is not your library's: export SLURM_MPI_TYPE=pmix (or pmi2).

# Without --kill-on-bad-exit, the other ranks would outlive one that is killed.
srun --kill-on-bad-exit=1 paramin reweight "$@"
