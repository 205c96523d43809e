"""Models from their definitions, on texts, with SciPy's solvers on the string's own profile."""

from collections import Counter
from itertools import accumulate, pairwise, product

import numpy as np
from plain import incidence, other_strand
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from rmcore import Model

FOLDED, NO_CG = Model(4, 2, fold=True), Model(4, 2, "CG")
SMALL = [
    Model(3, 2, "AA,CC,GG"),
    Model(3, 2, "CG"),
    FOLDED,
    Model(4, 2, "CG", fold=True),
    Model(4, 2, "AA,CC", fold=True),
    Model(4, 2, "AC,AA", fold=True),
]
LARGER = [
    NO_CG,
    Model(4, 3, fold=True),
    Model(4, 3, "CG"),
    Model(4, 3, "SSS,WWW"),
    Model(4, 3, "SSS,WWW", fold=True),
    Model(4, 3, "CG,AAA", fold=True),
    Model(4, 3, "AT,TA,CG,GC", fold=True),  # its bases have determinant 2
    Model(5, 2, "01,22"),
]


def mirror(model, gram):
    return model.index(other_strand(model.spell(gram))) if model.fold else gram


def counting(model):
    """The matrix from a string's own profile to the model's."""
    own = np.identity(model.grams)
    return own + own[[mirror(model, gram) for gram in range(model.grams)]] if model.fold else own


def allowed(model):
    return counting(model)[list(model.ranked)].any(axis=0)


def _rules(model, order, margin=1):
    counted = counting(model)
    gaps = counted[list(order[1:])] - counted[list(order[:-1])]
    return [LinearConstraint(gaps, margin), LinearConstraint(incidence(model), 0, 0)]


def feasible(model, order):
    bounds = Bounds(allowed(model), np.where(allowed(model), np.inf, 0))
    return milp(np.ones(model.grams), constraints=_rules(model, order), bounds=bounds).status == 0


def is_one_string(model, profile):
    used = [model.spell(gram) for gram, count in enumerate(profile) if count]
    reached = {used[0][1:]}
    for _, gram in product(used, used):
        if gram[:-1] in reached:
            reached.add(gram[1:])
    return all(
        gram[1:] in reached or (model.fold and other_strand(gram[1:]) in reached) for gram in used
    )


def lengths(model, order, margin=1):
    """With every ranked gram, and of all strings."""
    ones, counted = np.ones(model.grams), counting(model)
    found = []
    for least in (1, 0):
        rules = [*_rules(model, order, margin), LinearConstraint(counted[order[0]], least)]
        bounds = Bounds(0, np.where(allowed(model), np.inf, 0))
        best = milp(
            ones, constraints=rules, integrality=ones, bounds=bounds, options={"mip_rel_gap": 0}
        )
        if is_one_string(model, counted @ best.x.round()):
            found.append(round(best.fun))
    return found[0], found[-1]


def profile_of(model, text):
    circle = text * model.l
    seen = Counter(circle[at : at + model.l] for at in range(len(text)))
    own = [seen[model.spell(gram)] for gram in range(model.grams)]
    return tuple(round(count) for count in counting(model) @ own)


def is_profile(model, order, profile):
    q, words = model.q, model.vertices
    balanced = all(sum(profile[v * q : v * q + q]) == sum(profile[v::words]) for v in range(words))
    rising = all(profile[a] < profile[b] for a, b in pairwise(order))
    alike = all(profile[gram] == profile[mirror(model, gram)] for gram in range(model.grams))
    return balanced and rising and alike and [n > 0 for n in profile] == allowed(model).tolist()


def is_potential(model, order, y):
    def weight(gram):
        strands = {gram, mirror(model, gram)}
        return sum(y[one // model.q] - y[one % model.vertices] for one in strands)

    sums = [*accumulate(map(weight, order[::-1])), *map(weight, set(model.ranked) - set(order))]
    return max(sums) <= 0 and min(sums) < 0


def holds(model, order, verdict):
    if verdict.feasible:
        return is_profile(model, order, verdict.profile)
    return is_potential(model, order, verdict.potential)


def feasible_order(model, rng):
    """The order of a random positive flow."""
    inside = allowed(model)
    rows = incidence(model)[:, inside]
    base = linprog(np.ones(inside.sum()), A_eq=rows, b_eq=np.zeros(len(rows)), bounds=(1, None)).x
    noise = rng.normal(size=inside.sum())
    noise -= np.linalg.lstsq(rows, rows @ noise)[0]
    own = np.zeros(model.grams)
    own[inside] = base + 0.99 * noise / abs(noise).max()
    return sorted(model.ranked, key=(counting(model) @ own).__getitem__)
