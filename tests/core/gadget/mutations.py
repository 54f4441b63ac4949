"""Random damage to a model's files."""

import re

from hypothesis import strategies as st

_ODD_WORDS = [
    *(
        "0",
        "1",
        "2",
        "3",
        "-1",
        "7",
        "0.5",
        "60",
        "499",
        "2001",
        "1e9",
        "1e308",
        "-1e308",
        "1e-300",
    ),
    *("1,5", "nan", "(", ")", "(/ 1 0)", "#", "#new", "all", "[component]", ";", "\0", "main", ""),
]


def mutate(files, random):
    """Change a word, or lose, repeat or move some lines, in one to three files."""
    files = dict(files)
    names = sorted(files)
    for _ in range(random.choice((1, 1, 2, 3))):
        name = random.choices(names, [min(len(files[n]), 800) + 1 for n in names])[0]
        change = random.choice((_change_number, _change_number, _change_word, _change_lines))
        files[name] = change(files[name], names, random)
    return files


def _replace(text, pattern, choose, random):
    found = list(re.finditer(pattern, text))
    if not found:
        return text
    match = random.choice(found)
    return text[: match.start()] + choose(match[0]) + text[match.end() :]


def _change_number(text, names, random):
    def nearby(word):
        value = float(word)
        return f"{random.choice((value + 1, value - 1, value * 2, value / 2, value + 5, 0)):g}"

    return _replace(text, r"(?<!\S)\d+(\.\d+)?(?!\S)", nearby, random)


def _change_word(text, names, random):
    pool = random.choice((_ODD_WORDS, _ODD_WORDS, names, text.split() or [""]))
    return _replace(text, r"\S+", lambda word: random.choice(pool), random)


def _change_lines(text, names, random):
    lines = text.split("\n")
    at, to = random.randrange(len(lines)), random.randrange(len(lines))
    change = random.choice(("lose", "repeat", "move", "cut"))
    if change == "cut":
        return "\n".join(lines[:at])
    line = lines[at] if change == "repeat" else lines.pop(at)
    if change != "lose":
        lines.insert(to, line)
    return "\n".join(lines)


def mutants(files):
    return st.randoms(use_true_random=True).map(lambda random: mutate(files, random))
