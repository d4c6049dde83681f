"""Bounds on a function's instructions, read from its machine code. See docs/bounds.md."""
