"""Boots an image under `qemu/boot --gdb`, and runs commands on it in gdb-multiarch."""
import os
import re
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

REPO = Path(__file__).resolve().parents[3]
BOARD = os.environ["STRATA_BOARD"]
TO_THE_FAULT = ["break board_fault", "continue"]


@dataclass
class Session:
    answers: dict[str, str]
    console: str  # What the firmware printed.
    packets: dict[str, list[str]]  # What GDB sent to the target during each step.


def debug(steps: dict[str, list[str]]) -> Session:
    """Runs the steps in order, with the very command that qemu/boot suggests."""
    boot = [str(REPO / "qemu/boot"), "--timeout=120", "--gdb=0", BOARD, os.environ["STRATA_IMAGE"]]
    with tempfile.TemporaryDirectory() as folder, open(f"{folder}/console", "w+") as console, \
            subprocess.Popen(boot, stdout=console, stderr=subprocess.PIPE, text=True) as qemu:
        assert qemu.stderr is not None
        line = next(line for line in qemu.stderr if "target remote 127.0.0.1:" in line)
        command = shlex.split(line) + ["-nx", "-batch"]
        for setting in [f"logging file {folder}/log", "logging debugredirect on",
                        "logging enabled on", "debug remote on"]:
            command += ["-ex", f"set {setting}"]
        for index, commands in enumerate([*steps.values(), ["kill"]]):
            # A query that no target knows marks the step in the log.
            for each in [f"maintenance packet qStep{index}", *commands]:
                command += ["-ex", each]
        output = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                text=True, timeout=100, check=False,
                                env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}).stdout
        assert "Traceback" not in output and "Python Exception" not in output, output
        answers = re.split(r'sending: "?qStep\d+"?\nreceived: ""\n', output)[1:]
        logs = re.split(r"\$qStep\d+#", Path(folder, "log").read_text())[1:]
        assert len(answers) == len(logs) == len(steps) + 1, output[-2000:]
        packets = [re.findall(r"Sending packet: \$(.*)", log) for log in logs]
        console.seek(0)
        return Session(dict(zip(steps, answers)), console.read(), dict(zip(steps, packets)))


def rows(answer: str) -> list[list[str]]:
    return [line.split() for line in answer.splitlines()]
