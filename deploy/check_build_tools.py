"""Say what is missing for the install, which pip would bury in a page of errors. `make` runs this first."""

import os
import shlex
import subprocess
import sys
import sysconfig
from importlib.util import find_spec

_ADVICE = """\
gigprint cannot be installed yet: {missing}.
  Debian, Ubuntu:  apt-get install g++ python3-dev python3-venv
  Fedora:          dnf install gcc-c++ python3-devel
  macOS:           xcode-select --install
The README also gives a way to install without a compiler."""


def can_compile_an_extension() -> bool:
    compiler = shlex.split(os.environ.get("CXX") or sysconfig.get_config_var("CXX") or "c++")
    command = [*compiler, "-E", "-x", "c++", "-I", sysconfig.get_path("include"), "-"]
    try:
        return not subprocess.run(command, input=b"#include <Python.h>\n", capture_output=True).returncode
    except OSError:
        return False


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036  # This runs before pip checks the version.
        sys.exit("gigprint needs Python 3.11 or later: try make PYTHON=python3.11")
    if not can_compile_an_extension():
        sys.exit(_ADVICE.format(missing="building hnswlib needs a C++ compiler and Python's headers"))
    if not find_spec("ensurepip"):
        sys.exit(_ADVICE.format(missing="this Python cannot make a virtual environment"))
