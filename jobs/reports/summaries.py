"""Each kind's result in words, as its command prints it."""

import math
from functools import singledispatch

from jobs.job import Job, Result
from jobs.kinds.build import Build
from jobs.kinds.count import Count
from jobs.kinds.count_all import ByGluings, Exactly
from jobs.kinds.count_within import Within
from jobs.kinds.draw import Draw
from jobs.kinds.estimate import Estimate
from jobs.kinds.lengths import Lengths
from jobs.kinds.sample import Sample
from jobs.kinds.simulate import Simulate
from jobs.reports import wording
from rmcore.counting.longest import rounded_up
from rmcore.orders.balance import dimensions


@singledispatch
def summary(job: Job, result: Result, run: str) -> str:
    """A kind with no wording of its own gets a line for each finding."""
    return "\n".join(f"{key}: {value}" for key, value in wording.findings(result).items())


@summary.register(Build)
def _build(job: Build, result: Result, run: str) -> str:
    return f"{wording.tally(result)}\nRepository: {run.rstrip('/')}/repository.parquet"


@summary.register(Sample)
def _sample(job: Sample, result: Result, run: str) -> str:
    stop = wording.stop_line(result)
    if result["feasible"]:
        return f"{wording.tally(result)}\n{wording.fraction_line(result)}{stop}"
    none = f"{result['tested']:,} orders tested, and none was feasible"
    if tie := wording.tie_line(job.size):
        return f"{none}\n{tie}"
    return (
        f"{none}\nFeasible fraction below {result['ci_high']:.3g} (upper bound of the 95% "
        f"interval){stop}\n`rankmod count` reaches smaller fractions."
    )


@summary.register(Count)
def _count(job: Count, result: Result, run: str) -> str:
    return summary(job.way, result, run)


@summary.register(Within)
def _count_within(job: Within, result: Result, run: str) -> str:
    orders = f"orders at {job.size} fit in {job.limit:,} letters"
    if result["exact"]:
        lines = [f"Exactly {int(result['count']):,} {orders}; method: {result['method']}"]
    elif result["log2_count"] is None:
        lines = [f"None of {result['replicas']:,} replicas found that any {orders}; some may"]
    else:
        about = "At least about" if result["is_lower_estimate"] else "About"
        lines = [
            f"{about} 2^{result['log2_count']:.2f} {orders}; method: {result['method']}, "
            f"{result['replicas']:,} replicas"
        ]
        if result["no_interval"]:
            lower = ", so this is only a lower estimate" * result["is_lower_estimate"]
            lines.append(f"No interval: {result['no_interval']}{lower}.")
        else:
            lines.append(
                "95% interval 2^{log2_count_low:.2f} to 2^{log2_count_high:.2f}".format(**result)
            )
        lines.append(
            f"{result['unproved']:,} sampled orders had an unproved length; only the interval's "
            "upper end counts those"
        )
    if result["log2_count"] and job.limit:
        lines.append(f"{result['log2_count'] / job.limit:.4f} bits a letter at that length")
    return "\n".join(lines)


@summary.register(Exactly)
def _exact_count(job: Exactly, result: Result, run: str) -> str:
    lines = [f"F{job.size} = {int(result['count']):,}, exactly"]
    lines.append(f"Feasible fraction {result['fraction']:.9g}; method: {result['method']}")
    if result["rate"] is not None:
        lines.append(f"Rate {result['rate']:.6f}")
    if tie := wording.tie_line(job.size):
        lines.append(tie)
    if "spare_prime" in result:
        lines.append(f"The spare prime {result['spare_prime']} agrees.")
    return "\n".join(lines)


@summary.register(ByGluings)
def _count_by_gluings(job: ByGluings, result: Result, run: str) -> str:
    tally = f"{result['sound']:,} of {result['trials']:,} random gluings were sound"
    if not dimensions(job.size).is_balanced:
        tally += ", with a positive flow"
    lines = [f"F{job.size} is estimated, not exact: {tally}"]
    if not result["sound"]:
        bound = wording.fraction(result, "high", ".3g")
        return f"{lines[0]}\nFeasible fraction below {bound} (upper bound of the 95% interval)"
    lines += [wording.bits_line(result, 4), wording.fraction_line(result, ".5g")]
    lines.append(
        "Rate {rate:.6f} (95% interval {rate_low:.6f} to {rate_high:.6f})".format(**result)
    )
    asked = f", against {job.error:g}" if job.error else ""
    return "\n".join([*lines, f"Relative error {result['relative_error']:.3g}{asked}"])


@summary.register(Lengths)
def _lengths(job: Lengths, result: Result, run: str) -> str:
    if job.is_search:
        return (
            f"len(F{job.size}) is at least {result['longest']:,} and at most "
            f"2^{rounded_up(result['log2_longest_high']):.2f}; both ends are proved\n"
            f"The best of {result['climbs']:,} climbs needs that many letters: "
            f"{'<'.join(result['longest_order'])}\n"
            "A longer order may exist. Raise --climbs to go on."
        )
    return (
        f"{int(result['count']):,} feasible orders at {job.size}, each with its proved shortest "
        f"length\nFrom {result['shortest']:,} to {result['longest']:,} letters, with a median of "
        f"{result['median']:,}\n"
        f"len(F{job.size}) = {result['longest']:,}, for {'<'.join(result['longest_order'])}\n"
        f"Best density {result['best_density']:.4f} bits a letter, in strings of at most "
        f"{result['best_density_length']:,} letters"
    )


@summary.register(Draw)
def _draw(job: Draw, result: Result, run: str) -> str:
    median = result["median_length"]
    low = result["median_low"]
    high = result["median_high"]
    interval = "" if low is None else f" (95% interval {low:,} to {high:,})"
    spread = (f"{float(at):.0%} {length:,}" for at, length in result["quantiles"].items())
    shortest = f"Median shortest length {result['median_shortest_length']:,} (the paper's len)"
    if result["proved_shortest"] < result["drawn"]:
        shortest += (
            f", and proved to be at least {result['median_shortest_length_bound']:,}; no length "
            f"is more than {math.ceil(1e4 * result['largest_excess']) / 100:g}% above its bound"
        )
    return (
        f"{result['drawn']:,} uniform feasible orders at {job.size}\n"
        f"Median length {median:,} letters{interval}, with every gram used; "
        f"{result['proved_shortest']:,} lengths are proved shortest\n"
        f"Quantiles: {', '.join(spread)}\n{shortest}"
    )


@summary.register(Estimate)
def _estimate(job: Estimate, result: Result, run: str) -> str:
    lines = [f"{result['replicas']:,} replicas, of which {result['died_out']:,} died out"]
    if tie := wording.tie_line(job.size):
        return f"{lines[0]}\n{tie}"
    if not result["no_interval"]:
        lines += [wording.fraction_line(result, ".4g"), wording.bits_line(result, 2)]
    elif result["log2_count"] is None:
        lines.append(f"No interval: {result['no_interval']}.")
    else:
        low, high = result["log2_fraction_range"]
        lines += [
            f"Feasible fraction about {wording.fraction(result, digits='.2g')}",
            wording.bits_line(result, 2),
            f"No interval: {result['no_interval']}.",
            f"The living replicas' fractions run from 2^{low:.2f} to 2^{high:.2f}.",
        ]
    return "\n".join(lines) + wording.stop_line(result)


@summary.register(Simulate)
def _simulate(job: Simulate, result: Result, run: str) -> str:
    if not job.is_sweep:
        return "{}\nError rate {}".format(*_errors(result))
    lines = (
        "{:g}x: {}; error rate {}".format(one["coverage"], *_errors(one))
        for one in result["points"]
    )
    return "\n".join(lines)


def _errors(point: Result) -> tuple[str, str]:
    """The tally and the rate."""
    if point["wrong"]:
        rate = "{error_rate:.3g} (95% interval {ci_low:.3g} to {ci_high:.3g})".format(**point)
    else:
        rate = f"below {point['ci_high']:.3g} (upper bound of the 95% interval)"
    tally = (
        f"{point['tested']:,} strings of {point['mean_length']:,.0f} letters on average: "
        f"{point['wrong']:,} wrong, {point['undetected']:,} of them undetected"
    )
    if "confirmed" in point:
        tally += f"; {point['confirmed']:,} confirmed, and {point['confirmed_wrong']:,} wrong ones"
    if point.get("unmakeable"):
        tally += f"; {point['unmakeable']:,} of the wrong could not pass the screen"
    return tally, rate
