# rankmod sample ... --cluster cluster/pbs.yaml --detach
# Not run on a real PBS: read the script from --dry-run first. docs/reference/batch.md lists every key.
system: pbs
max_jobs: 10            # batch jobs at once; fewer as the work runs out
cores: 8                # for each job, with one worker a core
memory: 8GB             # for each job
walltime: "01:00:00"    # a job that reaches it is replaced

# queue: workq
# account: my-project
# resource_spec: nodes=1:ppn=8,mem=8gb   # for Torque; the default suits PBS Pro
# interface: ib0
# job_extra_directives:
#   - -V                # pass the environment on, for S3 credentials
