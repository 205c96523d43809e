"""`make results`: from the results here to the docs' tables and figures, and to `bounds`."""

import csv
import json
import re
import shutil
import tempfile
from functools import cache, partial
from pathlib import Path

import baselines
import channels
import choosing
import lab
import models
import speed

import jobs
from jobs.reports import pooling, style, tables
from jobs.reports.comparison import is_enough
from jobs.reports.rows import Row
from jobs.reports.wording import size_of
from rmcore import Size
from rmcore.counting.citation import KNOWN, known_key

ROOT = Path(__file__).parents[1]
SOURCES = sorted(one for one in (ROOT / "results").rglob("*.json") if one.parent != choosing.FOLDER)
MODELS = ROOT / "results" / "models"
PLAIN = [source for source in SOURCES if source.parent != MODELS]
as_markdown = partial(tables.as_markdown, is_markup=True)
_MODEL_CODES = "systematic", "tight"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def by_coverage(rows: list[Row]) -> tables.Cells:
    """Strings wrong, with a column for each coverage."""
    coverages, lines = sorted({row["coverage"] for row in rows}), {}
    for row in rows:
        start = pooling.channel_of(row), pooling.scheme_of(row), f"{row['bits_per_letter']:.3f}"
        start += (f"{row['tested']:,}",)
        cell = f"{row['wrong'] / row['tested']:.1%} ({row['ci_high']:.1%})"
        lines.setdefault(start, {})[row["coverage"]] = cell
    head = [
        "channel",
        "code",
        "bits a letter",
        "strings",
        *(f"{coverage:g}x" for coverage in coverages),
    ]
    body = ([*start, *(cells.get(at, "") for at in coverages)] for start, cells in lines.items())
    return [head, *body]


def _commands(rows: list[Row]) -> list[str]:
    return ["command", *(f"`{row['command']}`" for row in rows)]


def _model_row(model: Size, code: Row, pooled: dict[str, list[Row]]) -> list[str]:
    def rows(table: str, *methods: str) -> list[Row]:
        own = (row for row in pooled[table] if size_of(row) == model)
        return [row for row in own if not methods or row["method"] in methods]

    count = rows("counts", "exact", "gluing")[0]
    (census,) = rows("lengths") or [None]
    return [
        str(model),
        str(len(model.ranked)),
        f"{int(count['count']):,}" if count["count"] else _power_with_error(count),
        _second_check(count, rows("counts", "sample", "estimate", "gluing")),
        f"{census['median'] if census else rows('draws')[0]['median_shortest_length']:,}",
        *(_code_cell(code[f"{name} bits"], code[f"{name} median"]) for name in _MODEL_CODES),
        f"{census['best_density']:.4f}" if census else "",
    ]


def _code_cell(bits: str, letters: str) -> str:
    return f"{float(bits):.1f}; {float(bits) / float(letters):.4f}" if bits else "none"


def _power_with_error(row: Row) -> str:
    error = (row["log2_count_high"] - row["log2_count_low"]) / 2
    return f"2^({row['log2_count']:.3f} ± {error:.3f})"


def _second_check(count: Row, others: list[Row]) -> str:
    other = next(row for row in others if row is not count)
    if other["log2_count_low"] is None:
        return "out of reach"
    low, high = (count[f"log2_count_{end}"] or count["log2_count"] for end in ("low", "high"))
    meets = other["log2_count_low"] <= high and low <= other["log2_count_high"]
    verdict = "agrees" if meets else "**disagrees**"
    hits = ""
    if other["method"] == "sample":
        samples = int(other["work"].split()[0].replace(",", ""))
        hits = f", from {round(samples * other['fraction']):,} hits"
    if other["log2_count_high"] - other["log2_count_low"] > 1:
        ends = "2^{log2_count_low:.1f} to 2^{log2_count_high:.1f}".format(**other)
        return f"{other['method']} {verdict}, weakly: {ends}{hits}"
    return f"{other['method']} {verdict}: {_power_with_error(other)}{hits}"


def model_cells() -> tables.Cells:
    pooled = pooling.pooled([pooling.load_result(source) for source in SOURCES])
    with models.CODES.open() as file:
        codes = list(csv.DictReader(file))
    head = ["model", "ranked grams", "count", "second check", "median length"]
    head += [*(f"{name} code: bits; a letter" for name in _MODEL_CODES), "most bits a letter"]
    return [head, *(_model_row(*pair, pooled) for pair in zip(models.MODELS, codes, strict=True))]


def _code_in(row: Row) -> str:
    return f"`{row['code']}`" + (f" with `--max-length {row['limit']}`" if row["limit"] else "")


def _need(row: Row) -> str:
    wrong, tested = int(row["wrong"]), int(row["tested"])
    if is_enough(wrong, channels.STRINGS):
        return f"{int(row['coverage']):,}x"
    return f"{wrong / tested:.0%} lost ({wrong} of {tested})"


def channel_cells() -> tables.Cells:
    lines: dict[tuple[str, str], list[str]] = {}
    with channels.TABLE.open() as file:
        for row in csv.DictReader(file):
            lines.setdefault((_code_in(row), row["model"]), []).append(_need(row))
    head = ["code", "model", *(f"`{name}`" for name in channels.SHIPPED)]
    return [head, *([*code, *needs] for code, needs in lines.items())]


def _never(row: Row) -> str:
    runs = choosing.FOLDER.glob(f"{row['code']}-*-{row['most coverage']}x*.json")
    last = max(map(pooling.load_result, runs), key=lambda result: result["tested"])
    return f"{last['wrong']} of {last['tested']} lost at {int(row['most coverage']):,}x"


def baseline_cells() -> tables.Cells:
    lines: dict[tuple[str, str], list[str]] = {}
    with baselines.TABLE.open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        channel = row["channel"] if row["channel"] == baselines.UNIFORM else f"`{row['channel']}`"
        lines.setdefault((channel, row["read_length"]), []).append(_need(row))
    schemes = {row["scheme"]: f"{float(row['bits']):,.0f} bits" for row in rows}
    head = ["channel", "read length", *map(", ".join, schemes.items())]
    return [head, *([*setting, *needs] for setting, needs in lines.items())]


def _choice_row(row: Row) -> list[str]:
    bits, letters = float(row["bits"]), int(row["letters"])
    return [
        _code_in(row),
        row["model"],
        f"{bits:.1f}",
        f"{letters:,}, {'the limit' if row['limit'] else 'the median'}",
        f"{bits / letters:.4f}",
        f"{int(row['coverage']):,}x" if row["coverage"] else _never(row),
    ]


def choice_cells() -> tables.Cells:
    head = ["code", "model", "bits", "letters", "bits a letter", "coverage"]
    with choosing.CODES.open() as file:
        return [head, *map(_choice_row, csv.DictReader(file))]


@cache
def blocks() -> dict[str, str]:
    pooled = pooling.pooled([pooling.load_result(source) for source in PLAIN])
    rows = pooled["counts"]
    cells = tables.count_cells(rows)
    commands, draws = _commands(rows), sorted(pooled["draws"], key=lambda row: (row["l"], row["q"]))
    searches = sorted(pooled.get("searches", []), key=pooling.place_of)
    glued = (row for row in rows if row["method"] == "gluing")
    headline = [row for row in rows if row["method"] == "exact"]
    headline += [row for row in glued if (row["q"], row["l"]) in ((4, 3), (4, 4))]
    return {
        "models": as_markdown(model_cells()),
        "choosing": as_markdown(choice_cells()),
        "channels": as_markdown(channel_cells()),
        "baselines": as_markdown(baseline_cells()),
        "constructs": as_markdown(lab.construct_cells()),
        "pools": as_markdown(lab.pool_cells()),
        "limits": as_markdown(tables.limit_cells(pooled["limits"])),
        "errors": as_markdown(by_coverage(pooled["errors"])),
        "counts": as_markdown([[*a, b] for a, b in zip(cells, commands, strict=True)]),
        "draws": as_markdown(
            [[*a, b] for a, b in zip(tables.draw_cells(draws), _commands(draws), strict=True)]
        ),
        "lengths": as_markdown(tables.census_cells(pooled["lengths"])),
        "searches": as_markdown(
            [
                [*a, b]
                for a, b in zip(tables.search_cells(searches), _commands(searches), strict=True)
            ]
        ),
        "lead": speed.headline(),
        "headline": as_markdown([row[:-1] for row in tables.count_cells(headline)]),
    }


def known() -> str:
    """What `bounds` cites: the tightest count of each size, and its lengths."""
    results = [pooling.load_result(source) for source in SOURCES]
    pooled = pooling.pooled(results)
    sizes: dict[str, Row] = {}

    def note(row: Row, **facts: object) -> None:
        sizes.setdefault(known_key(size_of(row)), {}).update(facts)

    for row in reversed(pooled["counts"]):  # so that an exact count has the last word
        if row["method"] in ("exact", "gluing"):
            logs = {key: row[key] for key in ("log2_count", "log2_count_low", "log2_count_high")}
            rounded = {key: bits and round(bits, 9) for key, bits in logs.items()}
            note(row, count=row["count"], **rounded)
    for row in pooled["lengths"]:
        note(row, **{key: row[key] for key in ("shortest", "median", "longest")})
    for row in (*pooled["lengths"], *pooled.get("searches", [])):
        note(row, longest_low=row["longest"], longest_order=row["longest_order"])
    for draw in (result for result in results if result["kind"] == "draw" and "fold" not in result):
        grams = draw["q"] ** draw["l"]
        note(
            draw,
            drawn=draw["drawn"],
            drawn_median=draw["median_shortest_length"],
            drawn_median_low=draw["median_low"] - grams,
            drawn_median_high=draw["median_high"] - grams,
            drawn_longest_bound=int(
                (draw["quantiles"]["1"] - grams) / (1 + draw["largest_excess"])
            ),
        )
    return json.dumps({"format": 1, "sizes": sizes}, indent=1, sort_keys=True) + "\n"


def _block(name: str) -> str:
    kind, *sections = name.split()
    return speed.table(sections) if kind == "speed" else blocks()[name]


def refreshed(text: str) -> str:
    """The page, with each block between `<!-- generated: NAME -->` and `<!-- end -->` made anew."""
    pattern = re.compile(r"(<!-- generated: ([\w ]+) -->\n).*?(<!-- end -->)", re.DOTALL)
    return pattern.sub(lambda found: found[1] + _block(found[2]) + found[3], text)


if __name__ == "__main__":
    KNOWN.write_text(known())
    for page in PAGES:
        page.write_text(refreshed(page.read_text()))
    with tempfile.TemporaryDirectory() as out:
        jobs.report(PLAIN, out)
        for figure in Path(out).glob("*.svg"):
            if figure.stem != "comparison":  # the tables of coverage say more
                shutil.copy(figure, ROOT / "docs" / "figures")
    counts = style.render(lab.counts_figure, [])["svg"]
    (ROOT / "docs" / "figures" / "counts.svg").write_bytes(counts)
