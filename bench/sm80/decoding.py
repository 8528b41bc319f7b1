"""Sorts the text of an instruction, as nvdisasm prints it, into the structs of native/launch.h."""

import re
from ctypes import Structure, c_bool, c_char_p, c_int, c_int64
from enum import IntEnum
from itertools import takewhile

import numpy as np

INSTRUCTION_BYTES = 16

_REGISTERS = (
    {f"R{number}": number for number in range(255)}
    | {f"UR{number}": 256 + number for number in range(63)}
    | {"RZ": 255, "SRZ": 255, "URZ": 319}
)
_PREDICATES = {name: number for number, name in enumerate(f"{kind}{n}" for kind in ("P", "UP") for n in "0123456T")}
# These do the same as another instruction, on other registers or another pipe. So does any name with a U in front.
_SYNONYMS = {"S2UR": "S2R", "VOTEU": "VOTE", "UP2UR": "P2R", "I2FP": "I2F"}
_WITHOUT_RESULTS = {"BRA", "BRX", "CALL", "RET", "EXIT", "BSSY", "BSYNC", "BREAK", "WARPSYNC", "BAR", "R2P"}
_WITH_TWO_FLAGS = {"ISETP", "FSETP", "DSETP", "PLOP3"}
_WITH_CARRIES = {"IADD3", "IMAD", "LEA"}
_INTEGER = re.compile(r"-?0x[0-9a-f]+")
_REAL = re.compile(r"[-+]?(\d[\d.]*(e[-+]?\d+)?|INF|QNAN)")
_CONSTANT = re.compile(r"c\[(\w+)\](\[.*\])")
_BARRIER = re.compile(r"B(\d+)")
_LABEL = re.compile(r"`\((.*)\)")


class Kind(IntEnum):
    ABSENT = 0
    REGISTER = 1
    PREDICATE = 2
    IMMEDIATE = 3
    CONSTANT = 4


class Operand(Structure):
    _fields_ = [
        ("kind", c_int),
        ("number", c_int),
        ("bank", c_int),
        ("value", c_int64),
        ("is_negated", c_bool),
        ("is_inverted", c_bool),
        ("is_absolute", c_bool),
    ]


class Address(Structure):
    _fields_ = [("base", c_int), ("scale", c_int), ("uniform", c_int), ("offset", c_int64), ("is_base_wide", c_bool)]


class Decoded(Structure):
    _fields_ = [
        ("name", c_char_p),
        ("modifiers", c_char_p),
        ("guard", Operand),
        ("destination", c_int),
        ("flags", c_int * 2),
        ("inputs", Operand * 5),
        ("address", Address),
        ("barrier", c_int),
        ("target", c_int),
    ]


def mnemonic(text: str) -> str:
    """Returns the name of an instruction, without its guard and its modifiers."""
    return _words(text)[1].partition(".")[0]


def decode(text: str, offset: int, labels: dict[str, int]) -> Decoded:
    """Decodes the instruction at this offset. One that cannot be read gets no name, so it is a fault to reach it."""
    try:
        return _decode(text, offset, labels)
    except (LookupError, ValueError):
        return Decoded(b"", b"", _operand("PT"))


def _words(text: str) -> list[str]:
    """Returns the guard, the name with its modifiers, and the operands."""
    words = text.replace(".reuse", "").replace(",", " ").split()
    if words[0].startswith("@"):
        return [words[0][1:], *words[1:]]
    return ["PT", *words]


def _decode(text: str, offset: int, labels: dict[str, int]) -> Decoded:
    guard, full_name, *operands = _words(text)
    name, *modifiers = full_name.split(".")
    name = _SYNONYMS.get(name, name.removeprefix("U"))
    decoded = Decoded(name.encode(), guard=_operand(guard), destination=_REGISTERS["RZ"])
    decoded.flags[:] = _PREDICATES["PT"], _PREDICATES["PT"]

    results = _count_results(name, operands)
    flags = [_PREDICATES[word] for word in operands[:results] if word in _PREDICATES]
    decoded.flags[: len(flags)] = flags
    for word in operands[:results]:
        if word not in _PREDICATES:
            decoded.destination = _REGISTERS[word]

    inputs = []
    for word in operands[results:]:
        if word.startswith("["):
            decoded.address = _address(word)
        elif label := _LABEL.fullmatch(word):
            decoded.target = labels[label[1]]
        elif barrier := _BARRIER.fullmatch(word):
            decoded.barrier = int(barrier[1])
        elif word.startswith("SR_"):
            modifiers.append(word.replace(".", "_"))
        elif _REAL.fullmatch(word):
            inputs.append(Operand(Kind.IMMEDIATE, value=_real_bits(word, full_name)))
        elif word not in ("PR", "UPR"):  # These mean all predicates, as the instruction's name already says.
            word, *suffixes = word.split(".")
            modifiers += suffixes
            inputs.append(_operand(word))
    decoded.inputs[: len(inputs)] = inputs
    decoded.modifiers = " ".join(modifiers).encode()
    if name == "BRX":  # It counts from the next instruction.
        decoded.target = offset + INSTRUCTION_BYTES + inputs[1].value
    return decoded


def _count_results(name: str, operands: list[str]) -> int:
    """Returns how many of the first operands are written."""
    for place, word in enumerate(operands):
        if word.startswith("["):
            return place
    if not operands or name in _WITHOUT_RESULTS or _BARRIER.fullmatch(operands[0]):
        return 0
    if name in _WITH_TWO_FLAGS:
        return 2
    if name == "VOTE":
        return len(operands) - 1
    # Carries follow the register that is written, and other flags precede it.
    from_the_flags = operands[1:] if name in _WITH_CARRIES else operands
    return 1 + len(list(takewhile(_PREDICATES.__contains__, from_the_flags)))


def _operand(word: str) -> Operand:
    if _INTEGER.fullmatch(word):
        return Operand(Kind.IMMEDIATE, value=int(word, 16))
    signs = {"is_negated": word[0] == "-", "is_inverted": word[0] in "~!", "is_absolute": word[-1] == "|"}
    bare = word.strip("-~!|")
    if bare in _PREDICATES:
        return Operand(Kind.PREDICATE, _PREDICATES[bare], **signs)
    if constant := _CONSTANT.fullmatch(bare):
        address = _address(constant[2])
        index = address.uniform if address.base == _REGISTERS["RZ"] else address.base
        return Operand(Kind.CONSTANT, index, int(constant[1], 16), address.offset, **signs)
    return Operand(Kind.REGISTER, _REGISTERS[bare], **signs)


def _address(word: str) -> Address:
    """Reads a sum such as [R2.64+0x10] or [R3.X4+UR5]."""
    address = Address(base=_REGISTERS["RZ"], scale=1, uniform=_REGISTERS["URZ"])
    for term in word.strip("[]").split("+"):
        register, _, suffix = term.partition(".")
        if _INTEGER.fullmatch(term):
            address.offset = int(term, 16)
        elif register.startswith("U"):
            address.uniform = _REGISTERS[register]
        else:
            address.base = _REGISTERS[register]
            address.is_base_wide = suffix != "U32"
            address.scale = int(suffix[1:]) if suffix.startswith("X") else 1
    return address


def _real_bits(word: str, full_name: str) -> int:
    """The instruction's name tells the precision. One with 64H takes the upper word of a double."""
    value = float(word.replace("QNAN", "nan"))
    if full_name.startswith("H"):
        return int(np.float16(value).view(np.uint16))
    if full_name.startswith("D"):
        return int(np.float64(value).view(np.int64))
    if full_name.endswith("64H"):
        return int(np.float64(value).view(np.int64)) >> 32
    return int(np.float32(value).view(np.uint32))
