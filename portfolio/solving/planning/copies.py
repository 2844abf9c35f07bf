"""Lets a member use several cores, where it deserves more time than one core can give."""

from collections.abc import Callable
from math import ceil

from portfolio.backends.interface import MAX_SEED, Backend, Outcome, Task
from portfolio.solving.member import Member, backend_of
from portfolio.solving.planning.chances import Chances

# Keeps the copies of one seed apart from the runs of the next seeds.
_SEED_STRIDE = 1_000_003


def with_copies(
    chances: Chances, cores: int, fallback: Member, can_serve: Callable[[Member], bool]
) -> tuple[Chances, Member | None]:
    """A member that is likely to win gets copies with other seeds and settings, and the fallback
    gets enough for all cores. The planner chooses among them as among any members. A clear
    favourite with a parallel form makes way for that instead, which is returned too."""
    wide, parts = None, {**chances.likely_winners(), fallback.name: 1.0, **chances.shares}
    for member in chances.members:
        if (deserved := ceil(parts[member.name] * cores)) < 2:
            continue
        backend, needs = backend_of(member), chances.needs_of(member.name)
        form = backend.parallel_form
        if form and parts[member.name] > 0.5 and can_serve(Member(form, form, {})):
            wide = Member(form, form, member.settings)
            chances = chances.without(member.name).with_member(wide, [n / cores for n in needs])
        elif backend.variations:
            copies = [_copy(member, backend, number) for number in range(2, deserved + 1)]
            for copy in copies:
                chances = chances.with_member(copy, needs)
            if member.name in chances.shares:
                part = chances.shares[member.name] / deserved
                divided = {each.name: part for each in (member, *copies)}
                chances = chances._replace(shares={**chances.shares, **divided})
    return chances, wide


def _copy(member: Member, backend: Backend, number: int) -> Member:
    def run(task: Task) -> Outcome:
        seed = (task.seed + (number - 1) * _SEED_STRIDE) % (MAX_SEED + 1)
        return backend.run(task._replace(seed=seed))

    # A member's own settings were chosen with more knowledge than the variation's.
    settings = {**backend.variations[(number - 2) % len(backend.variations)], **member.settings}
    return Member(f"{member.name}#{number}", member.backend, settings, backend._replace(run=run))
