"""Lets a member use several cores."""

from collections.abc import Callable

from portfolio.backends.interface import MAX_SEED, Backend, Outcome, Task
from portfolio.solving.member import Member, backend_of
from portfolio.solving.planning.chances import Chances
from portfolio.solving.planning.planner import FLOOR, CoreUse

# Keeps the copies of one seed apart from the runs of the next seeds.
_SEED_STRIDE = 1_000_003


def with_copies(
    chances: Chances, cores: int, fallback: Member, can_serve: Callable[[Member], bool]
) -> tuple[Chances, CoreUse]:
    """The fallback and each likely winner get copies with other seeds and settings, which the
    planner may put on further cores. A clear favourite makes way for its parallel form instead."""
    parts = {**chances.likely_winners(), fallback.name: 1.0, **chances.shares}
    copies, wide = {}, None
    for member in (each for each in chances.members if parts[each.name] > FLOOR):
        name, backend = member.name, backend_of(member)
        form = backend.parallel_form
        if form and parts[name] > 0.5 and can_serve(Member(form, form, {})):
            wide = Member(form, form, member.settings)
            needs = [need / cores for need in chances.needs_of(name)]
            chances = chances.without(name).with_member(wide, needs)
        elif backend.variations:
            copies[name] = [_copy(member, backend, number) for number in range(2, cores + 1)]
            if name in chances.shares:
                team = [member, *copies[name]][: max(round(parts[name] * cores), 1)]
                divided = {each.name: parts[name] / len(team) for each in team}
                chances = chances._replace(shares={**chances.shares, **divided})
    return chances, CoreUse(copies, wide)


def _copy(member: Member, backend: Backend, number: int) -> Member:
    def run(task: Task) -> Outcome:
        seed = (task.seed + (number - 1) * _SEED_STRIDE) % (MAX_SEED + 1)
        return backend.run(task._replace(seed=seed))

    # A member's own settings were chosen with more knowledge than the variation's.
    settings = {**backend.variations[(number - 2) % len(backend.variations)], **member.settings}
    return Member(f"{member.name}#{number}", member.backend, settings, backend._replace(run=run))
