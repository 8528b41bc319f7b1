"""Compiles a kernel for sm_80, and reads what the compiler and the disassembler say about it."""

import re
import struct
from functools import cache
from typing import NamedTuple

from lrpspd_gpu.benchmarking.machine_code import compiled_with, disassembled

from .decoding import INSTRUCTION_BYTES, Decoded, decode

_ARCHITECTURE = 80
_OPTIONS_OF_CUPY = ("-ftz=true",)
# An instruction takes two lines of the listing, and each ends with half of its encoding.
_INSTRUCTION = re.compile(r"/\*[0-9a-f]{4,}\*/\s+(.*?)\s*;")
_SECOND_HALF = re.compile(r"/\* (0x[0-9a-f]{16}) \*/")
_LABEL = re.compile(r"(\S+):")
_SOURCE_LINE = re.compile(r'//## File ".*?", line (\d+)( inlined at)?')
_REMARK = re.compile(r"\(\*.*?\*\)")
_FIRST_BIT_OF_THE_STALL = 41  # in the second half
_LONGEST_STALL = 15


class Instruction(NamedTuple):
    text: str
    stall: int  # The compiler makes the warp wait this many cycles before its next instruction.
    lines: tuple[int, ...]  # It comes from the first of these source lines, which was inlined at the next, and so on.


class Kernel(NamedTuple):
    name: str
    source: str
    registers: int
    instructions: list[Instruction]
    decoded: list[Decoded]
    constants: dict[int, bytes]  # It maps the number of a bank to what the compiler put there.


@cache
def compile_kernel(source: str, name: str, options: tuple[str, ...]) -> Kernel:
    build = compiled_with(source, _ARCHITECTURE, options + _OPTIONS_OF_CUPY)
    report = build.log.partition(f"entry function '{name}'")[2]
    registers = int(re.findall(r"Used (\d+) registers", report)[0])
    listing = disassembled(build.cubin).partition(f"\n.text.{name}:\n")[2].partition("\n//-----")[0]
    instructions, labels = _read_listing(listing)
    labels[name] = 0
    decoded = [decode(found.text, index * INSTRUCTION_BYTES, labels) for index, found in enumerate(instructions)]
    sections = _sections(build.cubin)
    constants = {2: sections.get(f".nv.constant2.{name}", b""), 3: sections.get(".nv.constant3", b"")}
    return Kernel(name, source, registers, instructions, decoded, constants)


def _read_listing(listing: str) -> tuple[list[Instruction], dict[str, int]]:
    """Returns the instructions, and the offset of each label."""
    instructions: list[Instruction] = []
    labels = {}
    text = ""
    lines: tuple[int, ...] = ()
    is_inlined = False
    for entry in map(str.strip, listing.splitlines()):
        if found := _SOURCE_LINE.match(entry):
            inner_lines = lines if is_inlined else ()
            lines = (*inner_lines, int(found[1]))
            is_inlined = bool(found[2])
        elif found := _INSTRUCTION.match(entry):
            text = _REMARK.sub("", found[1]).strip()
        elif found := _SECOND_HALF.match(entry):
            stall = int(found[1], 16) >> _FIRST_BIT_OF_THE_STALL & _LONGEST_STALL
            instructions.append(Instruction(text, stall, lines))
        elif found := _LABEL.fullmatch(entry):
            labels[found[1]] = len(instructions) * INSTRUCTION_BYTES
    return instructions, labels


def _sections(elf: bytes) -> dict[str, bytes]:
    """Returns the contents of each section of a 64-bit ELF file."""
    table, entry_bytes, count, section_of_names = struct.unpack_from("<40xQ10xHHH", elf)
    headers = [struct.unpack_from("<I20xQQ", elf, table + index * entry_bytes) for index in range(count)]
    _, names, _ = headers[section_of_names]
    sections = {}
    for name_offset, start, size in headers:
        name_start = names + name_offset
        name = elf[name_start : elf.index(b"\0", name_start)].decode()
        sections[name] = elf[start : start + size]
    return sections
