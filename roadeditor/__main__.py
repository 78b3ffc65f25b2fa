import sys

from roadeditor.cli import main

if __name__ == "__main__":
    sys.exit(main())
