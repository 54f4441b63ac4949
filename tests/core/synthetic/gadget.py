"""Scores from Gadget itself."""

import subprocess
import tempfile
from pathlib import Path

from tests.core.synthetic.draft import line


def write(draft, folder, point):
    for name, text in draft.files.items():
        (folder / name).write_text(text)
    rows = [line(name, value, -10, 10, 1) for name, value in draft.values(point).items()]
    (folder / "params").write_text("\n".join(["switch value lower upper optimise", *rows, ""]))


def gadget_scores(program, draft, point, count):
    """Each point gets a fresh process, since Gadget carries state from one run to the next."""
    with tempfile.TemporaryDirectory() as scratch:
        write(draft, folder := Path(scratch), point)
        command = [program, "-s", "-i", "params", "-o", "scores", "-precision", "15"]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
        # With an effort index it may crash on leaving, after all is written.
        last_row = (folder / "scores").read_text().splitlines()[-1].split()
        assert last_row[0].isdigit(), f"exit {run.returncode}: {run.stderr[-300:]}"
    return [float(word) for word in last_row[-count - 1 : -1]]
