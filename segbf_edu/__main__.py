"""`python -m segbf_edu` is `segbf-edu`, for when that script is not on the PATH."""

import sys

from segbf_edu.cli import main

if __name__ == "__main__":
    sys.exit(main())
