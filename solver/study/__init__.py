"""The paper's experiments, rerun. `solver.study.runner.run_study` does all of it."""
