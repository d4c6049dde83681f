"""The CPUs that can be measured, and how to build for and emulate each."""
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Target:
    tool_prefix: str
    flags: str
    clang_triple: str
    packages: str
    qemu: str
    machine: str  # the folder of firmware/ that has its instruction_clock.h
    flash_at: int
    ram_at: int
    trace_at: int
    work_at: int  # the arena, and the replay's own tables
    ram_size: int = 1 << 20


def cortex_m(cpu: str) -> Target:
    # The Cortex-M0's own board has too little RAM, so its code runs on the M3's.
    return Target(tool_prefix="arm-none-eabi-", flags=f"-mcpu={cpu} -mthumb",
                  clang_triple="arm-none-eabi",
                  packages="gcc-arm-none-eabi picolibc-arm-none-eabi qemu-system-arm",
                  qemu="qemu-system-arm -M mps2-an385 -icount shift=10,sleep=off",
                  machine="mps2_an385",
                  flash_at=0, ram_at=0x20000000, trace_at=0x20100000, work_at=0x21000000)


TARGETS = {
    "cortex-m3": cortex_m("cortex-m3"),
    "cortex-m0": cortex_m("cortex-m0"),
    "rv32": Target(tool_prefix="riscv64-unknown-elf-",
                   flags="-march=rv32imac -mabi=ilp32 -mcmodel=medany",
                   clang_triple="riscv32-unknown-elf",
                   packages="gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf qemu-system-misc",
                   qemu="qemu-system-riscv32 -M virt -bios none -icount shift=0,sleep=off",
                   machine="virt",
                   flash_at=0x80000000, ram_at=0x80400000, trace_at=0x80800000, work_at=0x81000000),
}


def on_large_board(name: str) -> Target:
    """One of TARGETS, or rv64, with room for long traces and large heaps."""
    if name.startswith("cortex"):
        # This board's Cortex-M33 runs the smaller cores' code, instruction for instruction.
        return replace(TARGETS[name], flags=TARGETS[name].flags + " -DTIMER_MHZ=32",
                       qemu="qemu-system-arm -M mps3-an524 -icount shift=10,sleep=off",
                       flash_at=0x10000000, ram_at=0x20000000, ram_size=1 << 17,
                       trace_at=0x60000000, work_at=0x70000000)
    bits = name.removeprefix("rv")
    abi = "ilp32" if bits == "32" else "lp64"
    return replace(TARGETS["rv32"], flags=f"-march={name}imac -mabi={abi} -mcmodel=medany",
                   qemu=f"qemu-system-riscv{bits} -M virt -m 2G -bios none "
                        "-icount shift=0,sleep=off", work_at=0x90000000)
