import os
import sys

if __name__ == "__main__":
    # `python -m` searches the working folder first, where a user's solver.py would stand in for ours.
    home = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    if not sys.flags.safe_path and os.path.realpath(sys.path[0]) == os.path.realpath(os.curdir) != home:
        del sys.path[0]

    from roadeditor.cli import main

    sys.exit(main())
