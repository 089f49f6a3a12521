"""`python -m tests.generate` brings every generated file up to date."""

import subprocess
import sys

if __name__ == "__main__":
    for module in ("tests.docs.reference", "tests.released.surface", "pfmodel.templates"):
        subprocess.run([sys.executable, "-m", module], check=True)
