"""Schedules, timetables and packings."""

from itertools import combinations, pairwise, permutations, product
from random import Random

from pysat.card import EncType

from portfolio.formula.cnf import Formula
from portfolio.training_data.applications.model import Integer, Model


def jobshop_order(rng: Random, jobs: int, machines: int, makespan: int) -> Formula:
    """A job shop with Taillard's durations, as the Sugar compiler encodes it."""
    model = Model()
    queues: list[list[tuple[Integer, int]]] = [[] for _ in range(machines)]
    for _ in range(jobs):
        times = [rng.randint(1, 99) for _ in range(machines)]
        tasks = [
            (Integer(model, sum(times[:step]), makespan - sum(times[step:])), time)
            for step, time in enumerate(times)
        ]
        for (start, time), (following, _) in pairwise(tasks):
            start.precedes(following, time)
        for queue, task in zip(rng.sample(queues, machines), tasks, strict=True):
            queue.append(task)
    for queue in queues:
        for (one, time), (other, other_time) in combinations(queue, 2):
            before, after = model.new(2)
            model.hard(before, after)
            one.precedes(other, time, before)
            other.precedes(one, other_time, after)
    return model.formula()


def strip_packing(rng: Random, pieces: int, width: int, height: int) -> Formula:
    """Rectangles in a strip, in the order encoding (Soh and others 2010)."""
    model = Model()
    sides = [[rng.randint(width // 10 + 1, width // 2) for _ in "xy"] for _ in range(pieces)]
    corners = [(Integer(model, 0, width - w), Integer(model, 0, height - h)) for w, h in sides]
    for pair in combinations(range(pieces), 2):
        ways = model.new(4)
        model.hard(*ways)
        for way, ((one, other), axis) in zip(
            ways, product(permutations(pair), (0, 1)), strict=True
        ):
            corners[one][axis].precedes(corners[other][axis], sides[one][axis], way)
    return model.formula()


def sports_league(rng: Random, teams: int, wishes: int, breaks: int) -> Formula:
    """A double round robin in two phases, with few breaks: two home or away games in a row."""
    model, rounds = Model(), 2 * teams - 2
    games = {pair: model.one_of(rounds) for pair in permutations(range(teams), 2)}
    home = model.table(teams, rounds)
    for (host, guest), when in games.items():
        model.hard(*when[: teams - 1], *games[guest, host][: teams - 1])
        model.hard(*when[teams - 1 :], *games[guest, host][teams - 1 :])
        for day, game in enumerate(when):
            model.hard(-game, home[host][day])
            model.hard(-game, -home[guest][day])
    for team, day in product(range(teams), range(rounds)):
        own = [when[day] for pair, when in games.items() if team in pair]
        model.hard(*own)
        model.exclusive(own)
    for team, day in rng.sample(list(product(range(teams), range(rounds))), wishes):
        model.hard(rng.choice((1, -1)) * home[team][day])
    repeats = []
    for today, tomorrow in (days for row in home for days in pairwise(row)):
        repeats += model.new(1)
        model.hard(today, tomorrow, repeats[-1])
        model.hard(-today, -tomorrow, repeats[-1])
    model.limit(repeats, breaks, EncType.totalizer)
    return model.formula()


def nurse_rostering(rng: Random, nurses: int, days: int, cover: int) -> Formula:
    """Three shifts, each with `cover` nurses, under rules on rest, weekends and workload."""
    model = Model()
    roster = [model.table(days, 3) for _ in range(nurses)]
    for shifts in roster:
        works = [model.any_of(day) for day in shifts]
        for day in shifts:
            model.exclusive(day)
        for today, tomorrow in pairwise(shifts):
            for early, late in combinations(range(3), 2):
                model.hard(-today[late], -tomorrow[early])
        for first in range(days - 5):
            model.hard(*(-day for day in works[first : first + 6]))
        for before, middle, after in zip(works, works[1:], works[2:], strict=False):
            model.hard(before, -middle, after)
            model.hard(-before, middle, -after)
        for holiday in rng.sample(works, days // 7):
            model.hard(-holiday)
        weekends = [model.any_of(works[day : day + 2]) for day in range(5, days, 7)]
        model.limit(weekends, 3 * len(weekends) // 4)
        model.limit(works, days * rng.randint(55, 70) // 100)
        model.limit([day[2] for day in shifts], days // 4)
    for date, shift in product(range(days), range(3)):
        model.exactly([shifts[date][shift] for shifts in roster], cover)
    return model.formula()


def course_timetabling(rng: Random, courses: int, curricula: int, isolated: int) -> Formula:
    """Lectures get periods and rooms, and at most so many of a curriculum stand alone in a day."""
    model, periods, rooms = Model(), 25, courses // 6 + 1
    held = model.table(courses, periods)
    placed = []
    for row in held:
        model.exactly(row, rng.randint(2, 4))
        for closed in rng.sample(row, rng.randint(0, 10)):
            model.hard(-closed)
        placed.append(model.one_of(rooms))
        model.hard(*placed[-1][rng.randrange(rooms) // 2 :])
    for one, other in combinations(range(courses), 2):
        (shared,) = model.new(1)
        for first, second in zip(placed[one], placed[other], strict=True):
            model.hard(-first, -second, shared)
        for first, second in zip(held[one], held[other], strict=True):
            model.hard(-first, -second, -shared)
    alone = []
    for _ in range(curricula):
        columns = list(zip(*rng.sample(held, rng.randint(3, 6)), strict=True))
        busy = [model.any_of(column) for column in columns]
        for period, column in enumerate(columns):
            model.exclusive(column)
            near = [busy[p] for p in (period - 1, period + 1) if p // 5 == period // 5]
            alone += model.new(1)
            model.hard(-busy[period], *near, alone[-1])
    model.limit(alone, isolated, EncType.cardnetwrk)
    return model.formula()
