"""Running the manual's examples, and comparing what they print with what the page shows.

In a page, each `saebook` line of an `sh` block is run, and each `python` block. A line that ends in `# exit status 2`
must fail so. A block whose opening line names a file, as in "```csv mix.csv", is saved under that name. A `text` block
is what the block before it printed, standard error included; a line of `...` there stands for any lines.

After a change, `python -m tests.manual PAGE...` writes the real output into each block that is out of date. Where the
block has `...`, it prints the output, to choose the lines from.
"""

import io
import math
import re
import shlex
import sys
import tempfile
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from saebook._cli import expand_wildcards, run
from tests.downloads import DOWNLOADS

BLOCK = re.compile(r"^```(?P<language>\w*) ?(?P<file>\S*)\n(?P<text>.*?)^```", re.MULTILINE | re.DOTALL)
GAP = "..."
LONG_NUMBER = re.compile(r"(\d[\d,]{6,}(?:\.\d+)?)")  # whose last digit may differ between machines


class Output(NamedTuple):
    block: re.Match
    printed: str

    @property
    def is_true(self):
        return shows(self.block["text"].splitlines(), self.printed.strip("\n").splitlines())


def commands(text):
    """The arguments of each saebook command in an `sh` block, and the exit statuses that it may end with."""
    for line in text.replace("\\\n", "").splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["saebook"]:
            stated = re.search(r"# exit status (\d)", line)
            yield words[1:], (int(stated[1]),) if stated else (0, 1) if words[1] == "diff" else (0,)


def steps(page):
    """Each command's arguments as a list, and each Python block as text."""
    for block in BLOCK.finditer(page.read_text("utf-8")):
        if block["language"] == "python":
            yield block["text"]
        elif block["language"] == "sh":
            yield from (arguments for arguments, _ in commands(block["text"]))


def run_page(page, folder):
    """Run a page's examples in an empty folder, and return each `text` block with what was really printed."""
    if download := DOWNLOADS.get(page.name):
        download(folder)
    outputs, names, printed = [], {}, ""
    blocks = list(BLOCK.finditer(page.read_text("utf-8")))
    with chdir(folder), warnings.catch_warnings(action="ignore"):
        for block in blocks:
            if block["language"] == "text":
                outputs.append(Output(block, printed.replace("\\", "/")))
            printed = _run_block(block, names)
    return outputs


def _run_block(block, names):
    terminal = io.StringIO()
    with redirect_stdout(terminal), redirect_stderr(terminal):
        if block["file"]:
            Path(block["file"]).parent.mkdir(exist_ok=True)
            Path(block["file"]).write_text(block["text"], encoding="utf-8")
        elif block["language"] == "python":
            exec(block["text"], names)
        elif block["language"] == "sh":
            for arguments, statuses in commands(block["text"]):
                assert run(expand_wildcards(arguments)) in statuses, (arguments, terminal.getvalue())
    return terminal.getvalue()


def shows(shown, printed):
    """Whether the lines `shown` are the lines `printed`, but for gaps."""
    if not shown:
        return not printed
    if shown[0].strip() == GAP:
        return any(shows(shown[1:], printed[start:]) for start in range(len(printed) + 1))
    return bool(printed) and _same_line(shown[0], printed[0]) and shows(shown[1:], printed[1:])


def _same_line(shown, printed):
    ours, theirs = (LONG_NUMBER.split(line.rstrip()) for line in (shown, printed))
    return ours[::2] == theirs[::2] and all(
        math.isclose(float(one.replace(",", "")), float(other.replace(",", "")), rel_tol=1e-5)
        for one, other in zip(ours[1::2], theirs[1::2], strict=True)
    )


def refresh(page):
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder:
        stale = [output for output in run_page(page, Path(folder)) if not output.is_true]
    for block, printed in reversed(stale):
        if GAP in map(str.strip, block["text"].splitlines()) or not printed:
            line = text.count("\n", 0, block.start()) + 1
            print(f"{page}:{line}: mend this block by hand. The block before it printed:\n{printed}")
        else:
            lines = "".join(f"{line.rstrip()}\n" for line in printed.strip("\n").splitlines())
            text = text[: block.start("text")] + lines + text[block.end("text") :]
    page.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        refresh(Path(name))
