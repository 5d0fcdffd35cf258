"""Picks one of several options again and again, so that each gets its share, without randomness."""

from collections.abc import Hashable, Mapping, Sequence

_ROUNDING = 1e-9
_MOST_TRAITS = 12
_PICKS_AHEAD = 12


class Ledger:
    """Keeps what each option is owed, among all cases and among those that have something in common.

    An option stays within one pick of its share of all cases. That often leaves several to pick from. Then
    the one wins that is owed most among the cases with the same history, and those with any one trait of it.
    """

    def __init__(self) -> None:
        self._owed: dict[tuple[Hashable, Hashable], dict[str, float]] = {}
        self._histories: dict[tuple[int, Hashable], int] = {}
        self._history = 0
        self._traits: list[Hashable] = []

    def next_case(self, traits: Sequence[Hashable]) -> None:
        """`traits` are what was decided for it by other means."""
        self._history, self._traits = 0, []
        for trait in traits:
            self._note(trait)

    def _note(self, trait: Hashable) -> None:
        self._history = self._histories.setdefault((self._history, trait), len(self._histories) + 1)
        self._traits = [*(each for each in self._traits[1 - _MOST_TRAITS :] if each != trait), trait]

    def pick(self, question: Hashable, shares: Mapping[str, float], possible: Sequence[str]) -> str:
        """The shares add up to 1. Of equal options, the first of `possible` wins."""
        accounts = []
        for group in (None, self._history, *self._traits):
            account = self._owed.setdefault((question, group), {})
            for option, share in shares.items():
                account[option] = account.get(option, 0) + share
            accounts.append(account)
        overall = accounts[0]
        wanted = [option for option in possible if shares[option]] or possible
        ranked = sorted(wanted, key=lambda option: -round(sum(each[option] for each in accounts), 6))
        picked = next(
            (option for option in ranked if _keeps_shares(option, overall, shares)),
            max(ranked, key=overall.__getitem__),
        )
        for account in accounts:
            account[picked] -= 1
        self._note((question, picked))
        return picked


def _keeps_shares(option: str, owed: Mapping[str, float], shares: Mapping[str, float]) -> bool:
    """Whether picking it lets every option stay within one pick of its share, now and for a while."""
    if owed[option] < _ROUNDING:
        return False
    for ahead in range(_PICKS_AHEAD if len(shares) > 2 else 1):
        due = 0
        for other, share in shares.items():
            due += max(0, int(owed[other] - (other == option) + ahead * share + _ROUNDING))
        if due > ahead:
            return False
    return True
