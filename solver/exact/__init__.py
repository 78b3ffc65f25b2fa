"""The exact back ends: PIQP for the nearest road, and HiGHS for proofs and integer programs."""
