"""Finds the public benchmark files, and downloads them when they are missing."""

import logging
import os
from pathlib import Path

from ...model.errors import InputError
from ...model.paths import cache_folder
from .barreto import depot_file_of
from .catalogue import checksums

_COMMIT = "91aba0cf5a6373e74fca3e39d180a7110ba42994"
_SOURCE = f"https://raw.githubusercontent.com/alberto-santini/lrp-instances/{_COMMIT}/"


def download_folder() -> Path:
    return cache_folder() / "benchmarks"


def files_of(file: str) -> list[str]:
    """A benchmark's file, and its depot file if it has one."""
    return [file, depot_file_of(Path(file)).as_posix()] if "/customers-files/" in file else [file]


def locate(file: str) -> Path:
    """The file under $LRPSPD_DATA, or else in the download cache, fetched if need be."""
    own = os.environ.get("LRPSPD_DATA")
    for folder in ([Path(own)] if own else []) + [download_folder()]:
        if all((folder / part).is_file() for part in files_of(file)):
            return folder / file
    for part in files_of(file):
        fetch(part, download_folder())
    return download_folder() / file


def fetch(file: str, folder: Path) -> Path:
    """Downloads a file unless it is there with the right checksum."""
    import pooch

    if file not in checksums():
        raise InputError(
            f"{file} is not in the public collection. Take it from the VRPSPD instances of Keld Helsgaun's "
            f"LKH-3 and save it as $LRPSPD_DATA/{file}"
        )
    url = os.environ.get("LRPSPD_MIRROR", _SOURCE).rstrip("/") + "/" + file
    target = folder / file
    pooch.get_logger().setLevel(logging.WARNING)
    if not target.exists():
        logging.getLogger("lrpspd_gpu").info(f"Downloading {file}")
    try:
        pooch.retrieve(url, checksums()[file], target.name, target.parent)
    except (OSError, ValueError) as error:
        cause = "its checksum is wrong" if "hash" in str(error) else f"{type(error).__name__}: {str(error)[:120]}"
        raise InputError(
            f"could not fetch {file} ({cause}). Run `lrpspd fetch` when online, or save {url} as $LRPSPD_DATA/{file}"
        ) from None
    return target
