"""What each program's names and functions stand for."""
