"""A report's content, before it is given a form."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ucbench.report.rendering.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Picture:
    name: str  # its file's name, without the suffix
    figure: "Figure"
    caption: str
    is_key: bool = False  # a run's page opens with these


@dataclass
class Document:
    """In the order of the page. A terminal shows it as far as `key_tables`."""

    cautions: list[str] = field(default_factory=list)  # what limits the trust in all that follows
    findings: list[str] = field(default_factory=list)
    key_tables: list[Table] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)

    def add(self, other: "Document") -> None:
        self.cautions += [caution for caution in other.cautions if caution not in self.cautions]
        self.findings += other.findings
        self.key_tables += [table for table in other.key_tables if not table.is_empty]
        self.tables += [table for table in other.tables if not table.is_empty]
        self.pictures += other.pictures
