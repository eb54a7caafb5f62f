"""`python -m vrpwh_meta` is the `vrpwh` command."""

from vrpwh_meta.cli import main

if __name__ == "__main__":
    main()
