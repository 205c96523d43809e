"""The batch systems, one to a file."""

from jobs.backends.batch.systems.lsf import Lsf
from jobs.backends.batch.systems.pbs import Pbs
from jobs.backends.batch.systems.sge import Sge
from jobs.backends.batch.systems.slurm import Slurm
from jobs.backends.batch.systems.system import System

SYSTEMS: dict[str, System] = {"slurm": Slurm(), "pbs": Pbs(), "sge": Sge(), "lsf": Lsf()}
