"""The commands and Python blocks in the manual's pages."""

import re
import shlex

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def steps(page):
    """Each command's arguments as a list, and each Python block as text."""
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            yield text
        elif language == "sh":
            lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", "").splitlines())
            yield from (words[1:] for words in lines if words[:1] == ["saebook"])
