"""DRAT by its definition, slowly: the oracle for the checker and for those who write proofs."""

from collections import Counter

from tests.support import random_clause


def propagation_conflicts(clauses, assumed):
    true = set(assumed)
    if any(-literal in true for literal in true):
        return True
    changed = True
    while changed:
        changed = False
        for clause in clauses:
            if true.isdisjoint(clause):
                free = [literal for literal in clause if -literal not in true]
                if not free:
                    return True
                if len(free) == 1:
                    true.add(free[0])
                    changed = True
    return False


def follows(clauses, lemma):
    return propagation_conflicts(clauses, [-literal for literal in lemma])


def is_rat(clauses, lemma):
    return follows(clauses, lemma) or (
        bool(lemma)
        and all(
            follows(clauses, [*lemma, *(clause - {-lemma[0]})])
            for clause in clauses
            if -lemma[0] in clause
        )
    )


def random_derivation(rng, clauses, variables, careless):
    """Random deletions and lemmas up to a conflict. Unless careless, all lemmas are RAT."""
    present, steps = list(map(frozenset, clauses)), []
    for _ in range(150):
        if follows(present, []):
            return [*steps, ("a", [])]
        lemma = random_clause(rng, variables + 2, rng.choice((1, 2, 2, 3, 3)))
        doomed = rng.choice(present)
        if rng.random() < 0.1 and not is_unit_or_satisfied(present, doomed):
            present.remove(doomed)
            steps.append(("d", rng.sample(sorted(doomed), len(doomed))))
        elif is_rat(present, lemma) or rng.random() < careless:
            present.append(frozenset(lemma))
            steps.append(("a", lemma))
    return None


def is_unit_or_satisfied(clauses, clause):
    return any(follows(clauses, [literal]) for literal in clause)


def replay(clauses, steps):
    """The clauses after the steps. Every lemma must follow, and every deleted clause exist."""
    present = Counter(map(frozenset, clauses))
    for kind, clause in steps:
        if kind == "a":
            assert follows(present, clause), f"{clause} does not follow"
            present[frozenset(clause)] += 1
        else:
            assert present[frozenset(clause)], f"{clause} is not there to delete"
            present -= Counter([frozenset(clause)])
    return set(present)


def decode(proof):
    """The steps of a binary proof, as pairs of "a" or "d" and a clause."""
    steps = []
    for step in proof.split(b"\0")[:-1]:
        clause, number, shift = [], 0, 0
        for byte in step[1:]:
            number |= (byte & 127) << shift
            shift += 7
            if byte < 128:
                clause.append(-(number >> 1) if number & 1 else number >> 1)
                number = shift = 0
        steps.append((chr(step[0]), clause))
    return steps


def as_binary(steps):
    proof = bytearray()
    for kind, clause in steps:
        proof += kind.encode()
        for literal in [*clause, 0]:
            number = 2 * abs(literal) + (literal < 0)
            while number > 127:
                proof.append(number & 127 | 128)
                number >>= 7
            proof.append(number)
    return bytes(proof)


def as_text(steps):
    lines = (["d"] * (kind == "d") + [*map(str, clause), "0\n"] for kind, clause in steps)
    return "".join(map(" ".join, lines)).encode()


def is_sr(clauses, lemma, witness):
    """The witness maps variables to literals, or to True or False."""

    def image_follows(clause):
        images = []
        for literal in clause:
            image = witness.get(abs(literal), abs(literal))
            if not isinstance(image, bool):
                images.append(image if literal > 0 else -image)
            elif image == (literal > 0):
                return True
        return follows(clauses, [*lemma, *images])

    return all(map(image_follows, [lemma, *clauses]))


def with_witness(lemma, witness):
    """The literals of a DSR step. The witness must not make the first literal false."""
    pivot, true, pairs = lemma[0], [], []
    for variable, image in witness.items():
        if not isinstance(image, bool):
            pairs += [variable, image]
        elif variable != abs(pivot):
            true.append(variable if image else -variable)
    return [*lemma, pivot, *true, *([pivot, *pairs] if pairs else [])]


def split_witness(literals):
    """Undoes `with_witness`. The witness is empty if the step has none."""
    pivots = [at for at, literal in enumerate(literals) if literal == literals[0]]
    _, second, third, *_ = *pivots, *[len(literals)] * 3
    witness = {abs(literal): literal > 0 for literal in literals[second:third]}
    pairs = literals[third + 1 :]
    return literals[:second], witness | dict(zip(pairs[::2], pairs[1::2], strict=True))


def random_substitutions(rng, clauses, variables, careless):
    """Like `random_derivation`, by lemmas with witnesses."""
    present, steps = list(map(frozenset, clauses)), []
    for _ in range(300):
        if follows(present, []):
            return [*steps, ("a", [])]
        lemma = random_clause(rng, variables, rng.choice((1, 2, 2)))
        witness = {abs(lemma[0]): lemma[0] > 0}
        for _ in range(rng.randint(1, 3)):
            variable, image = random_clause(rng, variables, 2)
            if abs(variable) != abs(lemma[0]) and rng.random() < 0.5:
                image = image > 0
            witness[abs(variable)] = image
        if follows(present, lemma) and rng.random() < 0.9:
            continue
        if is_sr(present, lemma, witness) or rng.random() < careless:
            present.append(frozenset(lemma))
            steps.append(("a", with_witness(lemma, witness)))
    return None


def _hints(numbered, false):
    """Extends `false`. The clauses that become unit, and whether they end in a conflict."""
    hints = []
    while not any(-literal in false for literal in false):
        for number, clause in numbered.items():
            rest = clause - false
            if len(rest) <= 1 and not any(-literal in false for literal in rest):
                hints.append(number)
                if not rest:
                    return hints, True
                false.add(-min(rest))
                break
        else:
            return hints, False
    return hints, True


def with_hints(clauses, steps, gap=1):
    """The LRAT steps for a derivation: ("a", number, lemma, hints) or ("d", numbers)."""
    numbered, hinted = dict(enumerate(map(frozenset, clauses), 1)), []
    for index, (kind, clause) in enumerate(steps):
        if kind == "d":
            doomed = next(each for each in numbered if numbered[each] == set(clause))
            del numbered[doomed]
            hinted.append(("d", [doomed]))
            continue
        hints, conflict = _hints(numbered, false := set(clause))
        for partner, other in numbered.items():
            if not conflict and -clause[0] in other:
                hints += [-partner, *_hints(numbered, false | other - {-clause[0]})[0]]
        numbered[number := len(clauses) + 1 + gap * index] = frozenset(clause)
        hinted.append(("a", number, clause, hints))
    return hinted


def _hinted_numbers(step):
    return step[1] if step[0] == "d" else [step[1], *step[2], 0, *step[3]]


def hinted_as_text(steps):
    lines = (
        ["1 d"] * (step[0] == "d") + [*map(str, _hinted_numbers(step)), "0\n"] for step in steps
    )
    return "".join(map(" ".join, lines)).encode()


def hinted_as_binary(steps):
    return as_binary((step[0], _hinted_numbers(step)) for step in steps)
