"""The one runner, which finishes a run on a cluster, in parts or detached."""
