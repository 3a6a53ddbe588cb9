"""The methods that prove: integer programs in HiGHS, and exhaustive search."""
