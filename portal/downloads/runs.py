"""How a download tells its progress, is stopped, and reports."""

import time
from dataclasses import dataclass, field

from foundation.messages import asked_by, choice, joined
from foundation.messages import message as _
from foundation.progress import Progress
from portal.importing.importer import FileResult, Report

# Seconds between looks at whether to stop.
_GLANCE = 0.5
_MOST_QUIET_FILES = 10


class Stopped(Exception):
    """A caller's `Progress` raises it to end a download. What has been fetched is kept."""


@dataclass
class Tracker:
    """Counts the pages and files of one download."""

    progress: Progress
    total: int
    done: int = 0
    _label: str = ""

    def tell(self, label: str) -> None:
        """Tells the caller what is being fetched, and how much is done."""
        self._label = label
        self.progress(label, self.done, self.total)

    def wait(self, seconds: float) -> None:
        """Sleeps in short steps, so that a long wait can be stopped, and does not look like a dead job."""
        self.tell(self._label)
        while seconds > 0:
            time.sleep(min(seconds, _GLANCE))
            seconds -= _GLANCE
            self.tell(self._label)


@dataclass
class DownloadReport(Report):
    """The pages of one product count as one of its files."""

    pages: int = 0
    # What is still missing, and why.
    remarks: list[str] = field(default_factory=list)
    was_stopped: bool = False

    def summary(self) -> str:
        """Returns the counts of pages, files and published values."""
        if not self.pages:
            return super().summary()
        pages = _("Pages of OMIP read: {pages}.").format(pages=self.pages)
        return joined(" ", [pages, super().summary()])

    def say_where_to_choose(self) -> None:
        """Adds a remark if a warning or a refusal asks for a choice, since a download has no way to make one."""
        texts = list(self.indexes.warnings)
        for file in self.files:
            texts += [file.refusal.message, *file.refusal.details] if file.refusal else file.remarks
        asked: set[str] = set()
        for text in texts:
            asked |= asked_by(text)
        if asked:
            remark = _(
                "A download does not offer {choices}. "
                "If you need that, get the file from its publisher and upload it under Operations → Upload."
            )
            self.remarks.append(remark.format(choices=joined(", ", map(choice, sorted(asked)))))

    def files_of_note(self) -> list[FileResult]:
        """Returns the files to list. Among many of OMIE's days, those are the ones with something to say."""
        if len(self.files) <= _MOST_QUIET_FILES:
            return self.files
        return [file for file in self.files if file.kind != "omie-daily" or file.refusal or file.remarks]
