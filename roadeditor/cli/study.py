"""`roadeditor study`: the paper's experiments."""

import tempfile
from concurrent.futures import BrokenExecutor
from importlib.util import find_spec
from pathlib import Path

import click


@click.command()
@click.option(
    "-o",
    "--output",
    "folder",
    required=True,
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the pictures, the CSV tables and report.md.",
)
@click.option(
    "--problems",
    default=100,
    show_default=True,
    metavar="N",
    type=click.IntRange(1, 100),
    help="Run a sample of the test problems.",
)
@click.option("--seed", default=0, show_default=True, type=click.IntRange(0), help="Chooses the problems.")
def study(folder: Path, problems: int, seed: int) -> None:
    """Rerun the paper's experiments on all cores.

    Compares the twenty methods with each other, and CycP+ with GLPK, HiGHS and PIQP, on synthetic roads.
    """
    missing = [name for name in ("matplotlib", "piqp", "swiglpk") if find_spec(name) is None]
    if missing:
        raise click.UsageError(
            f'The study needs {" and ".join(missing)}, from roadeditor\'s "study" extra. '
            f"In the same environment, run: python -m pip install {' '.join(missing)}"
        )
    try:
        # Find out now, not after minutes of work.
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        click.echo(_run(folder, problems, seed))
    except OSError as error:
        raise click.UsageError(
            f"Cannot write the study to {folder}: {error.strerror or error}. Choose another folder with -o."
        ) from None
    except BrokenExecutor:
        raise click.ClickException(
            "One of the study's processes was ended, perhaps for lack of memory."
        ) from None


def _run(folder: Path, problems: int, seed: int) -> Path:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True)) as bar:
        tasks = {"Compiling": bar.add_task("Compiling", total=None)}

        def advance(what: str, done: int, total: int) -> None:
            if what not in tasks:
                tasks[what] = bar.add_task(what)
            bar.update(tasks[what], completed=done, total=total)

        from solver.study.runner import run_study  # which compiles, so the bar is up first

        return run_study(folder, problems, seed, advance)
