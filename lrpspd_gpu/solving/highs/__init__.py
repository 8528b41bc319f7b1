"""Mixed-integer programs, and HiGHS in a process that a limit or a signal can end at once."""
