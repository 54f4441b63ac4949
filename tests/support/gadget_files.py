"""Reads Gadget's output files by the rules that Rgadget applies to them."""

import re


def rows(path):
    lines = path.read_text().splitlines()
    return [words for line in lines if (words := line.split(";")[0].split())]


def score_file(path):
    """The weights by component, and one dictionary for each row."""
    lines = path.read_text().splitlines()
    first, second, third = (i for i, line in enumerate(lines) if "Listing of" in line)
    switches = [line.split("\t")[0] for line in lines[first + 1 : second - 1]]
    components = [line.split("\t") for line in lines[second + 3 : third - 1]]
    names = ["iteration", *switches, *(name for name, _, _ in components), "total"]
    found = []
    for line in lines[third + 2 :]:
        assert [len(group.split()) for group in line.split("\t\t")][1:] == [len(components), 1]
        found.append(dict(zip(names, map(float, line.split()), strict=True)))
    return {name: float(weight) for name, _, weight in components}, found


def printed(path):
    """The columns of a printer's file, named by the line after its data mark."""
    lines = path.read_text().splitlines()
    names = re.sub(r"[][;]", "", lines[lines.index("; -- data --") + 1]).split()
    columns = zip(*rows(path), strict=True)
    return {
        name: list(map(number_or_word, column))
        for name, column in zip(names, columns, strict=False)
    }


def number_or_word(word):
    try:
        return float(word)
    except ValueError:
        return word.lower()


def optimiser_lines(path):
    """The algorithm, evaluations, score and reason of each stage in a parameter file."""
    pattern = (
        r"; (.+) algorithm ran for (\d+) function evaluations\n"
        r"; and stopped when the likelihood value was (\S+)\n; because (.+)\n"
    )
    found = re.findall(pattern, path.read_text())
    return [(name, int(count), float(score), reason) for name, count, score, reason in found]
