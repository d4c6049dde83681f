// NOLINTNEXTLINE(bugprone-suspicious-include): the same case runs on a board's four cores.
#include "packet/cores_test.cpp"
