"""How to submit a job array's missing parts again, in a form that each batch system takes.

A form may include parts that are done, since those end at once.
"""

from collections.abc import Sequence

_LSF_NAME_LIMIT = 255  # characters, with the list of indices
_USUAL_LARGEST_INDEX = 1000  # by default, in SLURM and LSF


def _ranges(numbers: Sequence[int]) -> str:
    """Rising numbers, such as 2,5-7."""
    held = set(numbers)
    firsts = [number for number in numbers if number - 1 not in held]
    lasts = [number for number in numbers if number + 1 not in held]
    spans = zip(firsts, lasts, strict=True)
    return ",".join(f"{first}-{last}" if first < last else str(first) for first, last in spans)


def _flags(indices: Sequence[int]) -> dict[str, str]:
    """SGE and PBS Pro take one range. PBS Pro's needs two indices, and may start at 0."""
    first, last = indices[0], indices[-1]
    lsf_name = f"rankmod[{_ranges(indices)}]"
    if len(lsf_name) > _LSF_NAME_LIMIT:
        lsf_name = f"rankmod[{first}-{last}]"
    return {
        "SLURM": f"--array={_ranges(indices)}",
        "LSF": f"-J '{lsf_name}'",
        "SGE": f"-t {first}-{last}",
        "PBS": f"-J {min(first, last - 1)}-{last}",
        "Torque": f"-t {_ranges(indices)}",
    }


def advice(missing: Sequence[int], parts: int) -> list[str]:
    lines = [
        f"Missing parts, of {parts}: {_ranges(missing)}",
        f"To submit them again, give --part auto/{parts}, or PARTS={parts} to cluster/array.sh, "
        "and:",
        *(f"  on {system}: {flag}" for system, flag in _flags(missing).items()),
    ]
    if missing[-1] > _USUAL_LARGEST_INDEX:
        lines.append(
            "Past the site's largest index, take an offset from each index, and give "
            f"--part auto+OFFSET/{parts}, or OFFSET to cluster/array.sh."
        )
    return lines
