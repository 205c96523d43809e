"""Jobs in models, against brute force and against each other."""

import json
import math
import shutil
from collections import Counter
from itertools import permutations

import numpy as np
import plain_models as plain
import pytest
from plain_models import FOLDED, LARGER, NO_CG, SMALL
from scipy.stats import chisquare
from shell import FIXTURES, answer, rankmod

import jobs
import rankmod as rm
from jobs.inspections import inspection
from rmcore.counting.shares import share_summary
from rmcore.feasibility.graph import DOUBT, loop_free
from rmcore.gluings import positive, trials
from rmcore.gluings.draws import feasible_orders
from rmcore.gluings.orders import order_for, order_in_wide_integers
from rmcore.gluings.soundness import is_sound, make_factors
from rmcore.orders.balance import balance_of, dimensions


def make(kind, model, *arguments, **options):
    return kind(model.q, model.l, *arguments, forbid=model.forbid, fold=model.fold, **options)


def result_of(job):
    return job.finish(job.units, [job.compute(0, job.units)])


def test_a_count_matches_brute_force():
    model = rm.Model(3, 2, "CG,AA,CC,GG")
    expected = sum(plain.feasible(model, order) for order in permutations(model.ranked))
    assert int(result_of(make(jobs.Count, model))["count"]) == expected


def test_three_letters_with_no_letter_twice():
    found = result_of(make(jobs.Lengths, SMALL[0]))
    assert found["histogram"] == {"15": 24, "16": 12, "20": 12, "21": 12}


@pytest.mark.parametrize("model", SMALL, ids=str)
@pytest.mark.quick_cases(2)
def test_gluings_that_pass_match_the_feasible_orders(model):
    graph, shape = loop_free(model), dimensions(model)
    work, lp = make_factors(graph), positive.make_work(graph)
    choices = [range(-1, edge) for edge in range(2, shape.edges)]
    orders = []
    for second in (-1, 0):
        for rest in np.array(np.meshgrid(*choices)).reshape(len(choices), -1).T:
            parents = [-1, second, *rest]
            tested = np.array([-1, -1 if shape.is_balanced else second, *rest])
            if not is_sound(work, tested, np.uint64(1)):
                continue
            if shape.is_balanced or positive.has_positive_flow(graph, work, lp):
                orders.append(tuple(order_for(graph, parents)))
                if len(orders) % 20 == 0:
                    assert order_in_wide_integers(graph, parents) == list(orders[-1])
    edges, loops = np.array(balance_of(model).edges), balance_of(model).loops
    assert rm.decide_many(model, [[*loops, *edges[list(one)]] for one in orders]).feasible.all()
    count = int(result_of(make(jobs.Count, model))["count"])
    assert len(set(orders)) == len(orders) == count // shape.placings
    bounds = make(rm.bounds, model).as_dict()
    assert bounds["log2_best_lower"] <= math.log2(count) <= bounds["log2_best_upper"] + 1e-9


@pytest.mark.parametrize("model", [*SMALL, *LARGER[:2], LARGER[-1]], ids=str)
@pytest.mark.quick_cases(3)
def test_gluings_agree_with_sampling(model):
    glued = share_summary(model, trials.count_sound(model, 0, 0, 40_000), 40_000)
    sampled = result_of(make(jobs.Sample, model, 200_000))
    slack = 1.5 * (glued["ci_high"] - glued["ci_low"] + sampled["ci_high"] - sampled["ci_low"]) / 2
    assert glued["fraction"] == pytest.approx(sampled["fraction"], abs=slack)


def test_the_last_resort_for_a_positive_flow_agrees(monkeypatch):
    model = LARGER[2]
    usual = trials.count_sound(model, 0, 0, 3000)
    monkeypatch.setattr(positive, "_SPARE_BLOCKS", -1)
    assert trials.count_sound(model, 0, 0, 3000) == usual
    graph = loop_free(model)
    work, lp = make_factors(graph), positive.make_work(graph)
    rng = np.random.default_rng(0)
    while usual:
        parents = np.array(
            [rng.integers(e) if e and rng.random() < 0.75 else -1 for e in range(52)]
        )
        if is_sound(work, parents, np.uint64(1)):
            usual -= 1
            expected = positive.is_positive_unbounded(graph, work.column)
            assert positive.has_positive_flow(graph, work, lp) == expected


def test_a_flow_that_does_not_balance_decides_nothing():
    """As when the minors are too large to be their own residues."""
    graph = loop_free(LARGER[2])
    work, lp = make_factors(graph), positive.make_work(graph)
    rng = np.random.default_rng(0)
    for _ in range(100_000):
        parents = np.array([rng.integers(e) if e and rng.random() < 0.7 else -1 for e in range(52)])
        if (parents < 0).sum() == graph.rows + 1 and is_sound(work, parents, np.uint64(1)):
            break
    assert positive.positive_verdict(graph, work, lp) != DOUBT
    work.inverses[:] += 12345
    assert positive.positive_verdict(graph, work, lp) == DOUBT


@pytest.mark.parametrize("model", [SMALL[0], rm.Model(3, 2, "CG,AA,CC")], ids=str)
def test_draws_are_uniform(model):
    seen = Counter(feasible_orders(model, 0, 0, 3000))
    assert len(seen) == int(result_of(make(jobs.Count, model))["count"])
    assert chisquare(list(seen.values())).pvalue > 1e-3


@pytest.mark.parametrize("model", [FOLDED, NO_CG], ids=str)
def test_stored_rows_pass_their_inspection(model):
    for job in make(jobs.Draw, model, 40), make(jobs.Sample, model, 40, keep="all"):
        assert not list(inspection(job).rows(0, 40, job.compute(0, 40)))


def test_a_tie_gives_the_count_0_and_is_named():
    model = rm.Model(4, 2, "MK,KM", fold=True)
    found = result_of(make(jobs.Count, model))
    assert (found["count"], found["tied"]) == ("0", ["AC", "CA"])
    assert "AC and CA are always tied" in str(make(rm.bounds, model))
    with pytest.raises(rm.InputError, match="AC and CA"):
        make(jobs.Draw, model, 1)


def test_the_paper_s_bounds_are_left_out():
    found = make(rm.bounds, NO_CG).as_dict()
    assert [found[key] for key in ("log2_lower", "log2_upper", "log2_systematic")] == [None] * 3


def test_the_cost_is_told_where_few_gluings_pass(caplog):
    job = jobs.Count(4, 3, forbid="CG")
    job.check()
    assert job.pilot > 4096
    assert "on one core" in caplog.text


@pytest.mark.long
def test_a_folded_code_reads_both_strands_as_well_as_one():
    options = {"code": "full", "substitutions": 0.01, "strings": 200}
    one, both = (
        make(jobs.Simulate, FOLDED, both_strands=flag, **options) for flag in (False, True)
    )
    assert result_of(one)["wrong"] == result_of(both)["wrong"] == 0


@pytest.mark.long
def test_a_report_keeps_models_apart(tmp_path, client):
    runs = []
    for number, model in enumerate([rm.Size(4, 2), FOLDED, NO_CG, rm.Model(4, 2, "12")]):
        runs.append(tmp_path / str(number))
        jobs.run(make(jobs.Sample, model, 1000, seed=number), runs[-1], client=client)
    found = jobs.report(runs[1:], tmp_path / "out")
    assert [row["work"] for row in found.counts] == ["2,000 samples", "1,000 samples"]
    assert "(4,2) without CG" in str(found)
    assert "(4,2) folded" in (tmp_path / "out/counts.tex").read_text()
    assert "fold" not in json.loads((runs[0] / "plan.json").read_text())["parameters"]
    with pytest.raises(rm.InputError, match="fold"):
        jobs.run(make(jobs.Sample, FOLDED, 1000), runs[0], client=client)


@pytest.mark.parametrize(
    "stored", sorted((FIXTURES / "model-runs-v1").glob("*")), ids=lambda p: p.name
)
def test_a_stored_run_verifies_and_is_made_again(stored, tmp_path, client):
    run = shutil.copytree(stored, tmp_path / "run")
    assert jobs.verify(run).verified
    expected = json.loads((run / "result.json").read_text())
    shutil.rmtree(run / "shards")
    found = jobs.resume(run, client=client)
    assert {key: found[key] for key in expected} | {"rankmod": ""} == expected | {"rankmod": ""}


@pytest.mark.parametrize(
    "words",
    [
        "build --out run",
        "estimate -q 4 -l 3 --out run",
        "count -q 4 -l 2 --method chambers --out run",
        "encode file -o out.fasta",
        "decode reads -o out",
        "verify run",
        "bounds --table",
        "code info -q 4 -l 2 --code paper",
        "code info -q 4 -l 2 --code gluing",
        "simulate --code paper --out run",
    ],
)
@pytest.mark.quick_cases(3)
def test_what_takes_no_model_says_so(words, tmp_path):
    assert "takes no model" in rankmod(*words.split(), "--fold", code=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_the_flags_add_up(tmp_path):
    words = "count", "-q", 3, "-l", 2, "--forbid", "AA,CC", "--forbid", "gg", "--part", "1/1"
    found = answer(*words, "--out", tmp_path / "run")
    assert (found["count"], found["forbid"], found["fold"]) == ("60", ["AA", "CC", "GG"], False)
