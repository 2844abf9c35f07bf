"""Branch and cut. HiGHS solves the linear programs, and every bound is confirmed in integers."""
