"""Runs the commands in the manual, above all in the tutorials, and compares their output with what the pages show.

    python3 tests/tutorials.py target/release/elbowroom [--update]

Each page runs in an empty folder of its own. A block that opens with "```LANGUAGE file=NAME" is saved there under
that name. In a "```console" block, a line that begins with "$ " is a command for bash, lines that begin with "> "
continue it, and the other lines are its standard output and standard error. An exit status other than 0 is shown
as a last line "[exit status N]".
"""

import argparse
import difflib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PAGES = Path(__file__).resolve().parent.parent / "docs"
BLOCK = re.compile(r"^```(?P<language>\w+)(?: file=(?P<file>\S+))?\n(?P<body>.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ .*\n(?:> .*\n)*", re.MULTILINE)
SECONDS_FOR_A_COMMAND = 120


def output_of(command: str, folder: Path, environment: dict[str, str]) -> str:
    script = "\n".join(line[2:] for line in command.splitlines())
    done = subprocess.run(
        ["bash", "-c", script],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=SECONDS_FOR_A_COMMAND,
        check=False,
    )
    lines = [line.rstrip() for line in done.stdout.splitlines()]
    if done.returncode:
        lines.append(f"[exit status {done.returncode}]")
    return "".join(f"{line}\n" for line in lines)


def rerun(page: str, folder: Path, environment: dict[str, str]) -> str:
    """The page, with what its commands print now."""

    def run_block(block: re.Match[str]) -> str:
        if block["file"]:
            (folder / block["file"]).write_text(block["body"], encoding="utf-8")
        if block["language"] != "console":
            return block[0]
        commands = COMMAND.findall(block["body"])
        return "```console\n" + "".join(one + output_of(one, folder, environment) for one in commands) + "```"

    return BLOCK.sub(run_block, page)


def environment_with(program: Path, folder: Path) -> dict[str, str]:
    """An environment in which `elbowroom` is the program under test, and `python3` is this Python."""
    (folder / "elbowroom").symlink_to(program.resolve(strict=True))
    path = os.pathsep.join([str(folder), str(Path(sys.executable).parent), os.environ["PATH"]])
    return {**os.environ, "PATH": path, "NO_COLOR": "1", "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1"}


def main() -> int:
    flags = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    flags.add_argument("program", type=Path)
    flags.add_argument("--update", action="store_true", help="write the present output into the pages")
    options = flags.parse_args()
    pages = [path for path in sorted(PAGES.rglob("*.md")) if "```console" in path.read_text(encoding="utf-8")]
    stale = 0
    if not pages:
        flags.error(f"{PAGES} holds no tutorials")
    for path in pages:
        shown = path.read_text(encoding="utf-8")
        with tempfile.TemporaryDirectory() as programs, tempfile.TemporaryDirectory() as folder:
            printed = rerun(shown, Path(folder), environment_with(options.program, Path(programs)))
        if printed == shown:
            print(f"{path.name}: as shown")
        elif options.update:
            path.write_text(printed, encoding="utf-8")
            print(f"{path.name}: updated. Check that its prose still fits the output")
        else:
            stale += 1
            lines = [text.splitlines(keepends=True) for text in (shown, printed)]
            sys.stdout.writelines(difflib.unified_diff(*lines, f"{path.name} shows", "the program prints"))
    return int(stale > 0)


if __name__ == "__main__":
    sys.exit(main())
