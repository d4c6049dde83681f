"""The commands find what strata::libc, strata::freertos and the C functions keep to themselves."""
import re
import unittest

from gdb_session import TO_THE_FAULT, debug


class System(unittest.TestCase):
    def test_all_are_found(self) -> None:
        wanted = {"strata whose from_malloc": "heap owned_heap: .* used, owner malloc\n",
                  "strata whose from_kernel": r"heap \S*state.heap: .* used, owner \w+\n",
                  "strata whose from_pool": "owner driver\n.* pool pool_storage.slots: in use",
                  "strata blocks driver": "used +driver +pool pool_storage.slots",
                  "strata owners": r"\ndriver +\d+ +\d+ +2048 ",
                  "strata check": "No damage found.\n"}
        session = debug({"run": TO_THE_FAULT, **{command: [command] for command in wanted}})
        for command, pattern in wanted.items():
            with self.subTest(command):
                self.assertRegex(session.answers[command], pattern)
        free = re.findall(r"free kernel (\d+)", session.console)[0]
        self.assertRegex(session.answers["strata check"], f"state.heap: .* {free} bytes free")


if __name__ == "__main__":
    unittest.main()
