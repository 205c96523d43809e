"""FASTA, FASTQ, order sheets and count tables come in, and gram counts go out."""
