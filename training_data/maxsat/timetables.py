"""Synthetic timetables, whose hard clauses are too tight for single flips to get anywhere."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from math import ceil
from random import Random

from portfolio.training_data.maxsat.encoder import Encoder, Row

_DAYS = _PERIODS = 5
_TIMES = _DAYS * _PERIODS


def _by_day(week: Sequence[int]) -> list[Sequence[int]]:
    return [week[start : start + _PERIODS] for start in range(0, _TIMES, _PERIODS)]


def _subject(encoder: Encoder, lessons: int) -> list[int]:
    """When it is taught: a single or a double lesson a day at most, and preferably doubles."""
    week, doubles = encoder.new(_TIMES), []
    encoder.exactly(week, lessons)
    for day in _by_day(week):
        singles, pairs = encoder.new(_PERIODS), encoder.new(_PERIODS - 1)
        encoder.at_most(singles + pairs, 1)
        for period, taught in enumerate(day):
            blocks = [singles[period], *pairs[max(period - 1, 0) : period + 1]]
            encoder.hard(-taught, *blocks)
            for block in blocks:
                encoder.hard(-block, taught)
        doubles += pairs
    if lessons > 1:
        encoder.charge_shortfall(1, doubles, lessons // 2)
    return week


def _busy(encoder: Encoder, weeks: Sequence[Sequence[int]]) -> list[int]:
    """When one of the events takes place. No two may meet."""
    for meeting in zip(*weeks, strict=True):
        encoder.at_most(meeting, 1)
    return [encoder.any_of(meeting) for meeting in zip(*weeks, strict=True)]


def school(rng: Random, classes: int, teachers: int) -> list[Row]:
    """Classes have no free period. A teacher's idle period costs 3, and a needless day costs 9."""
    encoder, loads = Encoder(), [0] * teachers
    taught: list[list[list[int]]] = [[] for _ in range(teachers)]
    for _ in range(classes):
        left, weeks = _TIMES, []
        for teacher in sorted(range(teachers), key=lambda each: loads[each] + 8 * rng.random()):
            if lessons := min(left, rng.choice((2, 2, 2, 3, 3, 4, 4, 5))):
                weeks.append(_subject(encoder, lessons))
                taught[teacher].append(weeks[-1])
                loads[teacher] += lessons
                left -= lessons
        _busy(encoder, weeks)
    for load, weeks in zip(loads, taught, strict=True):
        if not weeks:
            continue
        days = _by_day(_busy(encoder, weeks))
        if load <= 3 * _PERIODS:
            encoder.hard(-encoder.any_of(rng.choice(days)))
        encoder.charge_excess(9, [encoder.any_of(day) for day in days], ceil((load + 1) / _PERIODS))
        for day in days:
            for period in range(1, _PERIODS - 1):
                around = encoder.any_of(day[:period]), encoder.any_of(day[period + 1 :])
                encoder.soft(3, -encoder.all_of([*around, -day[period]]))
    return encoder.rows


def courses(rng: Random, count: int, rooms: int, curricula: int) -> list[Row]:
    """After the curriculum track of the 2007 timetabling competition, with its four penalties."""
    encoder, weeks = Encoder(), []
    seats = [rng.randint(30, 150) for _ in range(rooms)]
    bookings: list[list[list[int]]] = [[] for _ in range(rooms)]
    for _ in range(count):
        lectures, students = rng.randint(2, 5), rng.randint(20, 110)
        in_room = [encoder.new(_TIMES) for _ in range(rooms)]
        weeks.append(week := _busy(encoder, in_room))
        encoder.exactly(week, lectures)
        for unavailable in rng.sample(week, 8):
            encoder.hard(-unavailable)
        encoder.charge_shortfall(5, [encoder.any_of(day) for day in _by_day(week)], lectures - 1)
        encoder.charge_excess(1, [encoder.any_of(times) for times in in_room], 1)
        for room, times in enumerate(in_room):
            bookings[room].append(times)
            for booked in times * (students > seats[room]):
                encoder.soft(students - seats[room], -booked)
    for booked_weeks in bookings:
        _busy(encoder, booked_weeks)
    for _ in range(curricula):
        for day in _by_day(_busy(encoder, rng.sample(weeks, 4))):
            for period, attends in enumerate(day):
                encoder.soft(2, -attends, *day[:period][-1:], *day[period + 1 : period + 2])
    return encoder.rows


def roster(rng: Random, nurses: int, weeks: int) -> list[Row]:
    """Three shifts a day must be staffed, within rules on rest. Wishes and lone days cost."""
    encoder, days = Encoder(), 7 * weeks
    shifts = [[encoder.new(3) for _ in range(days)] for _ in range(nurses)]
    for own in shifts:
        works = [encoder.any_of(day) for day in own]
        encoder.at_most(works, 5 * weeks - 1)
        for today in own:
            encoder.at_most(today, 1)
        for today, tomorrow in pairwise(own):
            for late, early in ((1, 0), (2, 0), (2, 1)):
                encoder.hard(-today[late], -tomorrow[early])
        for start in range(days - 5):
            encoder.hard(*(-day for day in works[start : start + 6]))
        for before, day, after in zip(works, works[1:], works[2:], strict=False):
            encoder.hard(-before, day, -after)
            encoder.soft(4, before, -day, after)
        weekends = [encoder.any_of(works[week * 7 + 5 : week * 7 + 7]) for week in range(weeks)]
        encoder.charge_excess(10, weekends, weeks - 1)
        for wished in rng.sample(own, days // 2):
            encoder.soft(rng.randint(1, 3), rng.choice(wished) * rng.choice((1, -1, -1)))
    for day in range(days):
        for shift in range(3):
            encoder.exactly([own[day][shift] for own in shifts], max(1, nurses // 5))
    return encoder.rows


def job_shop(rng: Random, jobs: int, machines: int) -> list[Row]:
    """The least weighted lateness. A task has a variable for each time: it starts then or later."""
    encoder, horizon = Encoder(), 4 * (jobs + machines)
    queues: list[list[tuple[list[int], int]]] = [[] for _ in range(machines)]

    def precedes(task: tuple[list[int], int], other: list[int], *unless: int) -> None:
        for time, later in enumerate(task[0]):
            encoder.hard(*unless, -later, *other[time + task[1] :][:1])

    for _ in range(jobs):
        tasks = [(encoder.new(horizon), rng.randint(1, 5)) for _ in range(machines)]
        for task, queue in zip(tasks, rng.sample(queues, machines), strict=True):
            encoder.hard(task[0][0])
            for earlier, later in pairwise(task[0]):
                encoder.hard(-later, earlier)
            for rival in queue:
                (first,) = encoder.new(1)
                precedes(task, rival[0], -first)
                precedes(rival, task[0], first)
            queue.append(task)
        for task, following in pairwise(tasks):
            precedes(task, following[0])
        weight, due = rng.randint(1, 4), 3 * machines + rng.randrange(2 * jobs)
        for late in tasks[-1][0][due:]:
            encoder.soft(weight, -late)
    return encoder.rows


def golfers(rng: Random, groups: int, size: int, weeks: int) -> list[Row]:
    """Players form groups each week. A pair pays for every meeting after its first."""
    encoder, players = Encoder(), groups * size
    places = [[encoder.new(groups) for _ in range(players)] for _ in range(weeks)]
    for week in places:
        for choices in week:
            encoder.exactly(choices, 1)
        for members in zip(*week, strict=True):
            encoder.at_most(members, size)
    for one, other in combinations(range(players), 2):
        meetings = encoder.new(weeks)
        for meets, week in zip(meetings, places, strict=True):
            for here, too in zip(week[one], week[other], strict=True):
                encoder.hard(-here, -too, meets)
        encoder.charge_excess(rng.randint(1, 3), meetings, 1)
    return encoder.rows
