"""Rows that can be merged. A merged duplicate stays behind, in no list, and its id leads to the row that was kept."""

from typing import Any, TypeVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.models import Versioned

Row = TypeVar("Row", bound="Mergeable")
MERGED_KEY = "|merged "
"""Stands between a duplicate's key and its id, which frees the key for the kept row."""


class MergeableQuerySet(models.QuerySet[Row]):
    def get(self, *args: Any, **lookups: Any) -> Row:
        """Return the kept row for a merged one's `pk`, so that old addresses and API ids keep working.

        The queryset's own filters still apply: nobody reaches by an old id what they may not see by the new one.
        """
        try:
            return super().get(*args, **lookups)
        except self.model.DoesNotExist:
            if not str(lookups.get("pk")).isdecimal():
                raise
            lookups["pk"] = self.model.current_id(int(lookups["pk"]))
            return super().get(*args, **lookups)


class UnmergedManager(models.Manager[Row]):
    def get_queryset(self) -> MergeableQuerySet[Row]:
        return MergeableQuerySet[Row](self.model, using=self._db).filter(merged_into=None)


class Mergeable(Versioned):
    # Without an index: nearly every row is empty here, and SQLite would prefer it to the useful ones.
    merged_into = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        editable=False,
        related_name="+",
        db_index=False,
        verbose_name=_("Merged into"),
    )

    class Meta:
        abstract = True

    @classmethod
    def merged(cls) -> Any:
        """Return the duplicates that merges have left behind, as a queryset.

        It has no closer type, since django-stubs can't follow a query on an abstract model.
        """
        every_row: Any = cls._base_manager
        return every_row.exclude(merged_into=None)

    @classmethod
    def current_id(cls, pk: int) -> int:
        """Return the id of the row that this one was merged into, or else the same id."""
        return cls.merged().filter(pk=pk).values_list("merged_into", flat=True).first() or pk

    @classmethod
    def former_keys(cls) -> dict[str, int]:
        """Return the keys that merged duplicates had, each with the id that it now leads to."""
        return {key.partition(MERGED_KEY)[0]: kept for key, kept in cls.merged().values_list("key", "merged_into")}

    def former_selves(self: Row) -> list[Row]:
        """Return the duplicates that were merged into this row. Their history is part of its own."""
        return list(self.merged().filter(merged_into=self.pk))
