# rankmod sample ... --cluster cluster/slurm.yaml --detach
# Add --dry-run to see the job script. docs/reference/batch.md lists every key.
system: slurm
max_jobs: 10            # batch jobs at once; fewer as the work runs out
cores: 8                # for each job, with one worker a core
memory: 8GB             # for each job
walltime: "01:00:00"    # a job that reaches it is replaced

# queue: normal         # the partition
# account: my-project
# interface: ib0                # on the compute nodes
# scheduler_interface: eth0     # on this node, if it differs
# shared_temp_directory: ~/.rankmod   # for the TLS keys; every node must see it
# log_directory: ~/rankmod-logs       # keep the workers' logs
# job_script_prologue:
#   - module load python
