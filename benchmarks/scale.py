"""The runner's own cost, from runs whose shards hold almost no work."""

import tempfile

from measure import command, show

import jobs
from jobs.folder.plan import Plan


def scale() -> None:
    timed, looks = {}, {}
    for shards in (100, 10_000, 100_000):
        with tempfile.TemporaryDirectory() as out:
            words = f"sample -q 4 -l 2 --samples {shards} --shard-size 1 --workers 2".split()
            timed[shards] = command(*words, "--out", out, memory=True)
            looks[shards] = command("status", out).seconds
    start, small, large = timed.values()
    each = (small.seconds - start.seconds) / 9_900, (large.seconds - start.seconds) / 99_900
    note = f"{each[0] * 1e3:.2f} ms, {each[1] * 1e3:.2f} ms"
    show("time a shard, 100,000 / 10,000 shards", each[1] / each[0], high=1.3, note=note)
    note = f"{small.driver_mb:.0f} MB, {large.driver_mb:.0f} MB"
    show("driver memory, 100,000 / 10,000", large.driver_mb / small.driver_mb, high=1.5, note=note)
    show("driver's processor time a shard, ms", (large.driver_cpu - start.driver_cpu) / 99.9)
    show(
        "`status` at 100,000 / 100 shards", looks[100_000] / looks[100], note=f"{looks[100]:.2f} s"
    )
    for samples in (10**9, 10**12):
        plan = Plan(jobs.Sample(4, 2, samples)).extended(samples)
        share, note = 100 * 2 * each[1] / plan.shard_seconds, f"{plan.shards:,} default shards"
        show(f"runner's overhead at {samples:.0e} samples, %", share, high=5, note=note)
