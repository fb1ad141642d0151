"""Beside a running `bubbles serve`, a command is forked from a process that has everything loaded."""
