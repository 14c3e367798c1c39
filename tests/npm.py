"""The few checkers that exist only as npm packages. They are installed for a test, and never shipped."""

import subprocess

_QUIETLY = ("--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund")


def install(folder, *packages):
    subprocess.run(
        ["npm", "install", "--prefix", ".", *_QUIETLY, *packages], cwd=folder, check=True, timeout=120
    )
    return folder / "node_modules"
