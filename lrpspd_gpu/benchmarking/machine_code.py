"""Compiles kernels with NVRTC and disassembles them. This needs no GPU and no driver."""

import shutil
import subprocess
import tempfile
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from ..backends.cuda.source import compile_options
from ..backends.structs.fields import Shape
from ..model.errors import BackendError


class Build(NamedTuple):
    log: str
    cubin: bytes


def compiled(source: str, architecture: int, shape: Shape, shared: bool = True) -> Build:
    return compiled_with(source, architecture, compile_options(shape, shared))


def compiled_with(source: str, architecture: int, source_options: tuple[str, ...]) -> Build:
    try:
        from cuda.bindings import nvrtc

        program: Any = nvrtc.nvrtcCreateProgram(source.encode(), b"kernel.cu", 0, [], [])[1]
    except (ImportError, RuntimeError):
        raise BackendError("NVRTC is not installed; install this package's nvrtc extra") from None
    options = [*source_options, f"--gpu-architecture=sm_{architecture}", "--ptxas-options=-v", "-lineinfo"]
    options += ["--no-cache"] * (tuple(nvrtc.nvrtcVersion()[1:]) >= (12, 9))  # a cached build has no report
    (failed,) = nvrtc.nvrtcCompileProgram(program, len(options), [option.encode() for option in options])
    log, cubin = (
        b" " * nvrtc.nvrtcGetProgramLogSize(program)[1],
        b" " * (0 if failed else nvrtc.nvrtcGetCUBINSize(program)[1]),
    )
    nvrtc.nvrtcGetProgramLog(program, log)
    if not failed:
        nvrtc.nvrtcGetCUBIN(program, cubin)
    nvrtc.nvrtcDestroyProgram(program)
    if failed:
        raise BackendError(f"a kernel does not compile for sm_{architecture}:\n{log.decode()}")
    return Build(log.decode(), cubin)


def find_disassembler() -> str | None:
    """Returns the one of the nvrtc extra, or that of an installed CUDA toolkit."""
    packaged = (file for found in metadata.distributions(name="nvidia-cuda-nvdisasm") for file in found.files or ())
    return next((str(file.locate()) for file in packaged if file.stem == "nvdisasm"), shutil.which("nvdisasm"))


def disassembled(cubin: bytes) -> str:
    """Lists each instruction with its encoding, and the source lines that it was inlined through."""
    if not (program := find_disassembler()):
        raise BackendError(
            "nvdisasm is not installed; it comes with the nvrtc extra under CUDA 13, and with any toolkit"
        )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernel.cubin").write_bytes(cubin)
        done = subprocess.run(
            [program, "-c", "-hex", "-gi", "kernel.cubin"], cwd=folder, capture_output=True, text=True
        )
    if done.returncode:
        raise BackendError(f"nvdisasm cannot read the kernels ({done.stderr.strip()[:200]})")
    return done.stdout
