"""Runs the README's commands with Windows CPython under Wine, and fails if one ends otherwise than it should.

Usage: python scripts/under_wine.py FOLDER. The folder keeps the Windows Python for later runs. This needs micromamba,
and Debian's packages wine, wine64, libz-mingw-w64 and gcc-mingw-w64-x86-64.

It installs our wheel with pip for Windows, and begins with an empty cache. Beyond the README, it tries `milp`, the SAT
engine, `regress`, a report's figures, Chinese names in a pipe, and a plan whose file another process holds open. It
does not cover Windows itself, Excel, a console or Ctrl-C, the creation of a virtual environment, downloads, clusters,
`tune` or the test suite.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHON_VERSION = "3.12"
_ONLY_ON_WINDOWS = ("colorama", "tzdata")
"""pip reads the markers of requirements for the system that it runs on, so it would leave these out."""
_CHINESE_SHOP = "job,step,锯床,铣床\n车轴,1,3,5\n车轴,2,-,4\n齿轮,1,2,-\n"
_HOLD_OPEN = "import sys; file = open(sys.argv[1], 'rb'); print(flush=True); sys.stdin.read()"


def install_python(home: Path) -> None:
    create = ["micromamba", "create", "-y", "-q", "-p", str(home), "--platform", "win-64", "-c", "conda-forge"]
    subprocess.run([*create, f"python={PYTHON_VERSION}", "pip"], check=True)
    # Wine 8 hangs or fails in WMI, and lacks two libraries that Windows has.
    (home / "DLLs" / "_wmi.pyd").unlink()
    shutil.copy("/usr/x86_64-w64-mingw32/lib/zlib1.dll", home)
    (exports := home / "bcryptprimitives.def").write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
    subprocess.run(["x86_64-w64-mingw32-gcc", "-shared", "-o", exports.with_suffix(".dll"), exports], check=True)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["tuning"], *_ONLY_ON_WINDOWS, "pip"]
    target = ["--platform", "win_amd64", "--python-version", PYTHON_VERSION, "--only-binary", ":all:", "--upgrade"]
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-compile"]
    subprocess.run([*pip, *target, "--target", home / "Lib" / "site-packages", *wanted], check=True)


class Windows:
    def __init__(self, folder: Path, workplace: Path) -> None:
        self._home, self.workplace, self.failures = folder / "python", workplace, 0
        mirrors = {
            name: f"Z:{Path(place).resolve()}"
            for name, place in os.environ.items()
            if name.startswith("FJSP_BENCH_") and os.path.isdir(place)
        }
        self._environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        self._environment |= mirrors | {
            "FJSP_BENCH_CACHE": f"Z:{workplace / 'cache'}",
            "WINEPREFIX": str(folder / "prefix"),
            "WINEPATH": f"Z:{self._home};Z:{self._home / 'Library' / 'bin'}",
            "WINEDEBUG": "-all",
            # NumPy needs Microsoft's C library, which comes with this Python. No debugger waits after a crash.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;winedbg.exe=d",
        }

    def run(self, program: str, *words: str) -> subprocess.CompletedProcess[bytes]:
        command = ["wine", str(self._home / program), *words]
        return subprocess.run(command, cwd=self.workplace, env=self._environment, input=b"", capture_output=True)

    def install_this_project(self) -> None:
        subprocess.run(["wine", "winecfg", "-v", "win10"], env=self._environment, check=True, capture_output=True)
        subprocess.run(
            [sys.executable, "-m", "build", "--outdir", self.workplace, ROOT], check=True, capture_output=True
        )
        (wheel,) = self.workplace.glob("*.whl")
        install = ["-m", "pip", "install", "--no-index", "--no-deps", "--force-reinstall", wheel.name]
        self.check("pip install", self.run("python.exe", *install))

    def command(self, line: str, code: int = 0, shows: str = "") -> None:
        began = time.monotonic()
        ended = self.run("Scripts/fjsp-bench.exe", *shlex.split(line, comments=True)[1:])
        self.check(f"{line.partition('#')[0].strip()} ({time.monotonic() - began:.0f} s)", ended, code, shows)

    def check(self, what: str, ended: subprocess.CompletedProcess[bytes], code: int = 0, shows: str = "") -> None:
        printed = (ended.stdout + ended.stderr).decode(errors="replace")
        is_right = ended.returncode == code and shows in printed and "Traceback" not in printed
        print("passed:" if is_right else f"FAILED with code {ended.returncode}:", what, flush=True)
        if not is_right:
            self.failures += 1
            print(printed, flush=True)

    @contextmanager
    def holding_open(self, name: str) -> Iterator[None]:
        """Keeps a file from being replaced, as Excel does."""
        command = ["wine", str(self._home / "python.exe"), "-c", _HOLD_OPEN, name]
        pipes = subprocess.PIPE
        with subprocess.Popen(
            command, cwd=self.workplace, env=self._environment, stdin=pipes, stdout=pipes, stderr=pipes
        ) as holder:
            assert holder.stdout is not None
            holder.stdout.readline()
            yield


def run_the_readme(windows: Windows) -> None:
    readme = (ROOT / "README.md").read_text("utf-8")
    windows.command("fjsp-bench solve mk05")  # The very first one answers while it compiles.
    for line in re.findall(r"(?m)(?:^|\.venv/bin/)(fjsp-bench [a-z]+\b.*)$", "\n".join(blocks(readme, "sh"))):
        windows.command(line)
    for code in blocks(readme, "python"):
        windows.check("the README's Python", windows.run("python.exe", "-c", code))


def blocks(page: str, language: str) -> list[str]:
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def run_what_differs_on_windows(windows: Windows) -> None:
    windows.command("fjsp-bench solve tiny --solver milp", shows="optimal")
    windows.command("fjsp-bench confirm plan.json", shows="CaDiCaL")
    windows.command("fjsp-bench regress base.json --update")
    windows.command("fjsp-bench report runs --figures figures --table paper --format latex", shows="toprule")
    (windows.workplace / "chinese.csv").write_text(_CHINESE_SHOP, "utf-8")
    windows.command("fjsp-bench solve chinese.csv --out chinese.xlsx")
    windows.command("fjsp-bench explain chinese.xlsx --format csv", shows="车轴")
    with windows.holding_open("chinese.xlsx"):
        windows.command("fjsp-bench solve chinese.csv --out chinese.xlsx", code=2, shows="chinese (2).xlsx")
    windows.command("fjsp-bench validate 'chinese (2).xlsx'")


def main() -> int:
    (folder := Path(sys.argv[1]).resolve()).mkdir(parents=True, exist_ok=True)
    if not (folder / "python" / "Lib" / "site-packages" / "ortools").exists():
        install_python(folder / "python")
    with tempfile.TemporaryDirectory() as workplace:
        windows = Windows(folder, Path(workplace))
        windows.install_this_project()
        run_the_readme(windows)
        run_what_differs_on_windows(windows)
    return 1 if windows.failures else 0


if __name__ == "__main__":
    sys.exit(main())
