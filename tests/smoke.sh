# The main job and one command of each other group, for an installed rankmod: smoke.sh COMMAND
set -euo pipefail
rankmod=$1
"$rankmod" --help >/dev/null
"$rankmod" build --out run --json | grep '"tested": 362880, "feasible": 30240'
"$rankmod" verify run
"$rankmod" estimate -q 3 -l 3 --replicas 4 --part 1/1 --out estimate
"$rankmod" report run estimate --out report
"$rankmod" check 'AA<AC<CA<GA<AG<CC<CG<GC<GG'
"$rankmod" encode "$0" --code full -o dna.fasta
"$rankmod" decode dna.fasta -o restored
cmp "$0" restored
