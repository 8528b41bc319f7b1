"""Download the public benchmark sets and verify their checksums."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..io.research.catalogue import benchmarks, checksums
from ..io.research.download import download_folder, fetch, files_of
from ..model.errors import InputError, shown
from .options import OK


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="prodhon, barreto, tuzun, akca, schneider or a benchmark (default: all)",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="a folder to use as $LRPSPD_DATA (default: the cache)"
    )


def run(options: Namespace) -> int:
    files = [file for name in options.names for file in _files(name)] or list(checksums())
    folder = options.output or download_folder()
    for file in files:
        fetch(file, folder)
    print(f"{len(files)} files verified in {folder}")
    return OK


def _files(name: str) -> list[str]:
    if name in benchmarks():
        return files_of(benchmarks()[name].file)
    files = [file for file in checksums() if file.startswith(f"{'prins' if name == 'prodhon' else name}/")]
    if not files:
        raise InputError(f"{shown(name)} is neither a public set nor a benchmark")
    return files
