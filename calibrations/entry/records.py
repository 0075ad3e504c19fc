"""What an assessment reads from the database, read once for all the sensors of a run."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import cached_property

from calibrations import last_time
from calibrations.models import Session
from common.wording import Text
from instruments.figures import Figures, figures_on
from instruments.models import ScopeLine, Standard


class Records:
    """Make one for drafts that are assessed together, and drop it with them: it never looks again at what it read."""

    def __init__(self, sessions: Sequence[Session]) -> None:
        self._sessions = sessions
        self._standards: dict[int, Standard | None] = {}
        self._figures: dict[tuple[int, date], Figures] = {}
        self.unqualified: dict[tuple[int, str, date], Text] = {}
        """By person, procedure and day: why they may not do the work; empty if they may."""

    def standards(self, ids: Collection[int]) -> list[Standard]:
        """Return those of these standards that exist, with their certificates and holds."""
        if unread := set(ids) - self._standards.keys():
            found = Standard.objects.filter(pk__in=unread).prefetch_related("certificates", "holds")
            self._standards |= dict.fromkeys(unread) | {standard.pk: standard for standard in found}
        return [standard for pk in ids if (standard := self._standards[pk])]

    def figures(self, standard: Standard, day: date) -> Figures:
        if (standard.pk, day) not in self._figures:
            self._figures[standard.pk, day] = figures_on(standard, day)
        return self._figures[standard.pk, day]

    @cached_property
    def scope_lines(self) -> list[ScopeLine]:
        return list(ScopeLine.objects.order_by("low", "pk"))

    @cached_property
    def approved(self) -> list[last_time.Approved]:
        """The work that counts on any of the sessions' instruments, the latest first."""
        return last_time.approved_work(self._sessions)
