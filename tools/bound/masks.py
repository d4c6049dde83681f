"""Follows the interrupt masks along a path, by pairing each write with the read that saved it."""
import re
from enum import Enum, auto
from typing import NamedTuple

from .instructions import CONDITION, Instruction

RISCV_STATUS = {0x300: ("mstatus", 1 << 3), 0x100: ("sstatus", 1 << 1)}
DEEPEST_NESTING = 16


class Action(Enum):
    SAVE = auto()
    MASK = auto()
    RESTORE = auto()
    UNMASK = auto()


class Mask(NamedTuple):
    register: str
    is_set: bool = False
    saved: tuple[bool, ...] = ()


class Unpaired(Exception):
    """The state of a mask cannot be told."""


Masks = frozenset[Mask]


def riscv_actions(word: int) -> list[tuple[str, Action]]:
    if word >> 20 not in RISCV_STATUS:
        return []
    register, enable = RISCV_STATUS[word >> 20]
    result, operation, source = word >> 7 & 31, word >> 12 & 3, word >> 15 & 31
    is_immediate = word >> 14 & 1
    writes, sets = operation == 1, operation == 2
    if is_immediate or source == 0:
        if source & enable:
            change = [Action.UNMASK if writes or sets else Action.MASK]
        else:
            change = [Action.MASK] if writes else []
    else:
        change = [Action.RESTORE if writes or sets else Action.MASK]
    saves = result != 0 and Action.RESTORE not in change
    return [(register, action) for action in [Action.SAVE] * saves + change]


def actions(instruction: Instruction) -> list[tuple[str, Action]]:
    if (word := instruction.csr_access) is not None:
        return riscv_actions(word)
    text = instruction.text.lower()
    if match := re.fullmatch(r"cpsi([de]) (\w+)", text):
        return [(register, Action.MASK if match[1] == "d" else Action.UNMASK)
                for flag, register in (("i", "primask"), ("f", "faultmask")) if flag in match[2]]
    if match := re.fullmatch(r"mrs\w* \w+, (primask|faultmask|basepri)", text):
        return [(match[1], Action.SAVE)]
    if match := re.fullmatch(r"msr\w* (primask|faultmask|basepri)(_max)?, \w+", text):
        return [(match[1], Action.MASK if match[2] else Action.RESTORE)]
    if re.match(r"msr\w* cpsr_\w*c", text):
        raise Unpaired("a write to CPSR, which is not followed")
    return []


def apply(action: Action, mask: Mask) -> Mask:
    if action is Action.SAVE:
        if len(mask.saved) == DEEPEST_NESTING:
            raise Unpaired("a mask that is saved again and again")
        return mask._replace(saved=(*mask.saved, True) if mask.is_set else (False,))
    if action is Action.RESTORE:
        if not mask.saved:
            raise Unpaired("a write to the mask that restores nothing")
        return mask._replace(is_set=mask.saved[-1], saved=mask.saved[:-1])
    return mask._replace(is_set=action is Action.MASK)


def masks_after(instruction: Instruction, masks: Masks) -> list[Masks]:
    """There are two outcomes if the instruction may be skipped."""
    changed = {mask.register: mask for mask in masks}
    for register, action in actions(instruction):
        changed[register] = apply(action, changed.get(register, Mask(register)))
    outcome = frozenset(mask for mask in changed.values() if mask.is_set or mask.saved)
    return [outcome, masks] if re.fullmatch(f"m(rs|sr){CONDITION}", instruction.name) else [outcome]


def any_set(masks: Masks) -> bool:
    return any(mask.is_set for mask in masks)
