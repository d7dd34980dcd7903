"""Run the tests with every dependency at the lowest version that pyproject.toml allows. Arguments go to pytest."""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]

if __name__ == "__main__":
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    lowest = [
        re.sub(r">=([^,]*).*", r"==\1", each)
        for each in (*project["dependencies"], *extras["cluster"], *extras["peer"])
    ]
    with tempfile.TemporaryDirectory() as folder:
        python = str(Path(folder, "bin", "python"))
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run(
            [python, "-m", "pip", "install", "-q", "--no-compile", "-e", f"{ROOT}[test]", *lowest], check=True
        )
        raise SystemExit(subprocess.run([python, "-m", "pytest", "-q", "-n", "2", *sys.argv[1:]], cwd=ROOT).returncode)
