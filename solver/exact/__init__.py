"""HiGHS, for proofs and integer programs."""
