"""What `portfolio tune` found."""

from portfolio.backends.registry import MAXSAT_BACKEND_NAMES
from portfolio.tuning.tuner import Tuning
from portfolio.tuning.verdict import HeldOut, ScoredHeldOut, Tuned
from portfolio.wording import counted

# Their parameters have the names and the values of the programs' options.
_PROGRAMS = {"kissat": "Kissat", "cadical": "CaDiCaL"}


def print_tuning(tuning: Tuning, out: str) -> None:
    if tuning.held_out_instances:
        print(f"{tuning.held_out_instances} of {tuning.instances} formulas were held out.")
    else:
        print("There is one formula, so only seeds were held out.")
    unsearched = [each for each in tuning.backends[1:] if each.trials <= 1]
    for tuned in (each for each in tuning.backends if each not in unsearched):
        ending = ", which used up its space" if tuned.used_up else ""
        print(f"\n{tuned.backend}: {counted(tuned.trials, 'trial')}{ending}")
        _print_verdict(tuned, tuning.cutoff)
        _print_own_flags(tuned)
        _print_shortage(tuned)
    if unsearched:
        names = ", ".join(each.backend for each in unsearched)
        print(f"\nNot searched, for lack of promise, parameters or time: {names}.")
    if len(tuning.backends) > 1:
        first = tuning.backends[0].backend
        is_maxsat = first in MAXSAT_BACKEND_NAMES
        print(f"\n{first} {'did best' if is_maxsat else 'was the fastest, and will lead'}.")
    print(f"\nWrote {out}, for `portfolio solve --model`. The study is in {tuning.study}.")


def _print_verdict(tuned: Tuned, cutoff: float) -> None:
    held_out = tuned.held_out
    if isinstance(held_out, ScoredHeldOut):
        _print_scores(held_out, cutoff, bool(tuned.best_settings))
    elif held_out is not None:
        print(f"  PAR2 in {held_out.runs} held-out runs, with a cutoff of {cutoff:.3g} s:")
        print(f"    defaults   {held_out.default_par2:10.3f} s, {held_out.default_solved} solved")
        if tuned.best_settings:
            print(f"    best found {held_out.best_par2:10.3f} s, {held_out.best_solved} solved")
    if tuned.trials <= 1:
        lack = "It has no parameter to tune" if tuned.used_up else "There was no time to search"
        print(f"  {lack}, so the defaults are kept.")
    elif not tuned.best_settings and tuned.trials < tuned.trials_wanted:
        print("  Nothing has beaten the defaults yet, so they are kept.")
    elif not tuned.best_settings:
        print("  Nothing beat the defaults, so they are kept.")
        if isinstance(held_out, ScoredHeldOut) and held_out.default_score == 1:
            print("  Where runs tie in score, a shorter --cutoff tells more settings apart.")
    elif held_out is None or held_out.speedup_interval is None:
        print(
            "  Too few held-out runs ended to judge it, so the defaults are kept: raise --budget."
        )
    elif not tuned.improved:
        print(f"  {_gain(held_out)} {_objection(held_out)}, so the defaults are kept.")
    else:
        print(f"  {_gain(held_out)} What mattered, by share of the gain:")
        for name in sorted(tuned.settings, key=lambda name: -tuned.importance.get(name, 0)):
            setting = f"{name}={tuned.settings[name]}".lower()
            print(f"    {setting:32}{tuned.importance.get(name, 0):5.0%}")


def _print_own_flags(tuned: Tuned) -> None:
    if tuned.backend in _PROGRAMS and tuned.settings:
        flags = " ".join(f"--{name}={value}".lower() for name, value in tuned.settings.items())
        print(f"  As {_PROGRAMS[tuned.backend]}'s own flags: {tuned.backend} {flags}")


def _print_shortage(tuned: Tuned) -> None:
    if tuned.trials < tuned.trials_wanted:
        aim = "rule out better settings" if tuned.improved else "conclude anything"
        print(
            f"  These were too few trials to {aim}: it takes about {tuned.trials_wanted} to try "
            "each parameter.\n  The same command with a larger --budget goes on from here, "
            "and smaller formulas give more trials."
        )


def _print_scores(held_out: ScoredHeldOut, cutoff: float, has_rival: bool) -> None:
    print(f"  Score in {held_out.runs} held-out runs, with a cutoff of {cutoff:.3g} s:")
    sides = [
        ("defaults", held_out.default_score, held_out.default_solved, held_out.default_par2),
        ("best found", held_out.best_score, held_out.best_solved, held_out.best_par2),
    ]
    for label, score, proved, par2 in sides[: 1 + has_rival]:
        print(
            f"    {label:10} {score:10.5f}, {proved} proved" + f", PAR2 {par2:.3f} s" * bool(proved)
        )


def _gain(held_out: HeldOut) -> str:
    assert held_out.speedup_interval is not None
    low, high = held_out.speedup_interval
    speed = f"{held_out.speedup:.2f} times the speed (95% interval {low:.2f} to {high:.2f})."
    if not isinstance(held_out, ScoredHeldOut):
        return speed
    assert held_out.score_gain_interval is not None
    low, high = held_out.score_gain_interval
    gain = held_out.best_score - held_out.default_score
    score = f"{gain:+.2g} in score (95% interval {low:+.2g} to {high:+.2g})."
    if low == high == 0:
        score = "The scores are equal."
    return f"{score} Proofs: {speed}" if held_out.default_solved or held_out.best_solved else score


def _objection(held_out: HeldOut) -> str:
    assert held_out.speedup_interval is not None
    if isinstance(held_out, ScoredHeldOut) and held_out.best_score < held_out.default_score:
        return "It scores lower"
    return "It is slower" if held_out.speedup_interval[1] < 1 else "That is within the noise"
