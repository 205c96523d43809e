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
"$rankmod" encode "$0" --pool -o pool.csv
"$rankmod" decode pool.csv -o from-pool
"$rankmod" draw -q 3 -l 3 --samples 4 --out draw
"$rankmod" check -q 4 'CA<GA<AC<AG'
for out in verdicts.parquet verdicts.csv; do
    echo 'AA<AC<CA<GA<AG<CC<CG<GC<GG' | "$rankmod" check --file - -o "$out"
done
