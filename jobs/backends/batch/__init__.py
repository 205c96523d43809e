"""Workers from a batch system: job scripts, submitting, and the fleet of jobs."""
