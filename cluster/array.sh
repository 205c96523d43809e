#!/bin/bash
# One task of a job array. Its arguments are any rankmod job, without --part:
#
#   sbatch --array=1-100 cluster/array.sh sample -q 8 -l 2 --samples 1e12 --out ~/runs/q8
#   qsub -V -cwd -t 1-100 cluster/array.sh sample ...                              (SGE)
#   bsub -J 'rankmod[1-100]' -W 1:00 cluster/array.sh sample ...                   (LSF)
#   PARTS=100 qsub -V -J 1-100 -- $PWD/cluster/array.sh sample ...                 (PBS Pro)
#   PARTS=100 qsub -V -t 1-100 -F "sample ..." cluster/array.sh                    (Torque)
#
# To repeat only some parts, say how many there are in all. `rankmod status` gives each system's flag:
#
#   PARTS=100 sbatch --array=7,31-33 cluster/array.sh sample ...
#
# Index i is part i, and index 0 is the last. Past the site's largest index, add an offset:
#
#   PARTS=2000 OFFSET=1000 sbatch --array=1-1000 cluster/array.sh sample ...
#
# After `rankmod cancel RUN`, every task stops at once, until `rankmod cancel --undo RUN`.
#
#SBATCH --job-name=rankmod
#SBATCH --cpus-per-task=1
#SBATCH --mem=1G
#SBATCH --time=01:00:00
#$ -S /bin/bash
#$ -l h_rt=01:00:00

PATH=${SGE_O_PATH:-${PBS_O_PATH:-$PATH}}   # SGE and PBS reset it, and keep yours there
# source ~/rankmod-env/bin/activate      # if rankmod is not on the PATH that the job inherits
cd "${PBS_O_WORKDIR:-.}" || exit 1
exec rankmod "$@" --part "auto${OFFSET:++$OFFSET}${PARTS:+/$PARTS}"
