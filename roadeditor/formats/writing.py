"""Writing a document in the format that its file's extension names."""

import os
from collections.abc import Callable
from pathlib import Path

from roadeditor.formats.atomic import atomic_write
from roadeditor.formats.loading import Job
from roadeditor.formats.opened import Source
from roadeditor.formats.protocol import Outgoing
from roadeditor.formats.registry import writer_for, written_suffixes
from roadeditor.model import Document, InputError, Profile


def write(
    path: str | os.PathLike[str],
    document: Document,
    *,
    source: Source | None = None,
    solved: Profile | None = None,
    cancel: Callable[[], bool] | None = None,
) -> tuple[str, ...]:
    """Write the format that the extension names, and return warnings about what it cannot hold.

    LandXML keeps everything else in `source`, and holds `solved` beside the initial profile. An export holds
    the initial profile, or the ground if there is none.
    """
    path = Path(path)
    writer = writer_for(path)
    if writer is None:
        raise InputError(
            f"Cannot tell which format to write {path.name} in. End the name in {written_suffixes()}."
        )
    job = Job(cancel=cancel, name=path.name)
    with atomic_write(path) as file:
        writer.write(file, Outgoing(document, source, solved), job)
        job.step(1.0)
    return tuple(job.warnings)
