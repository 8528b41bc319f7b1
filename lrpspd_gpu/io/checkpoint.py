"""Checkpoints: a NumPy .npz archive with a JSON header. Nothing in it is pickled."""

import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ..model.errors import InputError
from .files import located, replacing
from .json_records import require_format

FORMAT = "lrpspd-checkpoint"
VERSION = 3


def write_checkpoint(path: Path, header: dict[str, Any], arrays: dict[str, Any]) -> None:
    with replacing(path) as temporary, open(temporary, "wb") as file:
        np.savez(file, header=json.dumps({"format": FORMAT, "version": VERSION, **header}), **arrays)


def read_checkpoint(path: Path) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    with located(path):
        try:
            with open(path, "rb") as file, np.load(file, allow_pickle=False) as archive:
                arrays = dict(archive)
            header = json.loads(arrays.pop("header").item())
        except (ValueError, KeyError, TypeError, EOFError, NotImplementedError, zipfile.BadZipFile):
            raise InputError("it is not a checkpoint, or it is damaged; remove it to start afresh") from None
        require_format(header, FORMAT, VERSION)
    return header, arrays
