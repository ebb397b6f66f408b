"""Which settings to try next, and which to drop. The only module that knows Optuna."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from statistics import median
from typing import Any

import attrs

from plp_data.tuning.space import Domain, Range, Setting

_RANDOM_TRIALS = 10
_MOST_REPEATS = 500


@attrs.define
class Trial:
    """A setting, with its mean score so far after each stage that it ran."""

    number: int
    setting: Setting
    proposed_by: str | None = attrs.field(default=None, kw_only=True)
    scores: list[float] = attrs.Factory(list)
    instance_scores: list[float] = attrs.Factory(list)
    runs: int = 0
    failures: list[str] = attrs.Factory(list)
    dropped: bool = False


def drop_poor(racing: Sequence[Trial], trials: Sequence[Trial], stage: int) -> None:
    """Successive halving: to go on, be no worse than the median of all that ever ran this stage."""
    bar = median(trial.scores[stage] for trial in trials if len(trial.scores) > stage)
    for trial in racing:
        trial.dropped |= trial.scores[stage] > bar


def proposer() -> str:
    """Versions of Optuna propose different settings for one seed."""
    import optuna

    return f"Optuna {optuna.__version__}"


def propose(space: Mapping[str, Domain], trials: Sequence[Trial], count: int, seed: int) -> list[Setting]:
    """Settings not tried before; fewer than `count` where the space runs out."""
    import optuna

    states, distributions = optuna.trial.TrialState, {name: _distribution(d) for name, d in space.items()}
    with _quiet():
        sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=_RANDOM_TRIALS, constant_liar=True)
        study = optuna.create_study(sampler=sampler)
        study.add_trials(
            optuna.trial.create_trial(
                state=states.PRUNED if trial.dropped else states.COMPLETE,
                params=trial.setting,
                distributions=distributions,
                value=trial.scores[-1],
                intermediate_values=dict(enumerate(trial.scores)),
            )
            for trial in trials
        )
        chance = optuna.samplers.RandomSampler(seed)
        settings, repeats = [trial.setting for trial in trials], 0
        while len(settings) < len(trials) + count and repeats < _MOST_REPEATS:
            study.sampler = chance if repeats else sampler
            asked = study.ask(distributions)
            drawn = asked.params
            setting = {n: d.rounded(drawn[n]) if isinstance(d, Range) else drawn[n] for n, d in space.items()}
            if setting in settings:
                study.tell(asked, state=states.FAIL)
                repeats += 1
            else:
                settings.append(setting)
                repeats = 0
    return settings[len(trials) :]


def _distribution(domain: Domain) -> Any:
    from optuna import distributions

    if not isinstance(domain, Range):
        return distributions.CategoricalDistribution(domain)
    if domain.whole:
        return distributions.IntDistribution(int(domain.low), int(domain.high), log=domain.log)
    return distributions.FloatDistribution(domain.low, domain.high, log=domain.log)


@contextmanager
def _quiet() -> Iterator[None]:
    import optuna

    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(level)
