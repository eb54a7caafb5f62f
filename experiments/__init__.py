"""Studies that anyone can rerun. Run one as `python -m experiments.NAME`."""
