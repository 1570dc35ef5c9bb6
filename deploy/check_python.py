"""Say what is missing for the install, which pip would bury in a page of errors. `make` runs this first."""

import sys
from importlib.util import find_spec

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036  # This runs before pip checks the version.
        sys.exit("gigprint needs Python 3.11 or later: try make PYTHON=python3.11")
    if not find_spec("ensurepip"):
        sys.exit(
            "This Python cannot make a virtual environment. On Debian or Ubuntu: apt-get install python3-venv"
        )
