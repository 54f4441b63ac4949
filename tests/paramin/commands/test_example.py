import pytest

from paramin import examples


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_each_example_is_listed_on_a_line_that_starts_with_its_name(paramin):
    status, output, _ = paramin("example")
    assert status == 0
    assert [line.split()[0] for line in output.splitlines()] == list(examples.EXAMPLES)


def test_the_seed_decides_the_observations_and_nothing_else(paramin, project):
    for folder, seed in (("a", 5), ("b", 5), ("deep/c", 6)):
        assert paramin("example", "shrimp", folder, "--seed", seed)[0] == 0
    a, b, c = (contents(project.folder / folder) for folder in ("a", "b", "deep/c"))
    assert a == b
    changed = {path.as_posix() for path in a if a[path] != c[path]}
    assert "data/shrimp.fleet.lengths" in changed
    assert {name for name in changed if not name.startswith("data/")} == {"README.md", "likelihood"}


def test_a_folder_with_anything_in_it_is_left_alone(paramin, project):
    folder = project.folder / "mine"
    folder.mkdir()
    (folder / ".notes").write_text("keep")
    status, _, errors = paramin("example", "shrimp", "mine")
    assert status == 2
    assert "not empty" in errors
    assert [path.name for path in folder.iterdir()] == [".notes"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["shrimps", "new"], "did you mean shrimp?"),
        (["shrimp"], "NAME FOLDER"),
        (["shrimp", "new", "--seed", "-1"], "--seed"),
        (["shrimp", "file"], "found a file"),
        (["shrimp", "file/new"], "cannot write"),
        (["shrimp", "--compare", "a", "b"], "no other argument"),
        (["--compare", "a", "b"], "params.true"),
    ],
)
def test_bad_arguments_are_explained(paramin, project, arguments, message):
    (project.folder / "file").touch()
    status, _, errors = paramin("example", *arguments)
    assert status == 2
    assert message in errors
    assert not (project.folder / "new").exists()


def test_a_comparison_shows_each_estimate_beside_its_true_value(paramin, project):
    examples.write("icelandic-cod", project.folder / "cod", short=True)
    true = (project.folder / "cod/params.true").read_text()
    (project.folder / "fit").mkdir()
    (project.folder / "fit/params.out").write_text(true.replace("cod.k\t0.11", "cod.k\t0.121"))
    status, output, _ = paramin("example", "--compare", "cod", "fit")
    rows = {line.split()[0]: line.split()[1:] for line in output.splitlines() if line}
    assert status == 0
    assert rows["cod.k"] == ["0.11", "0.121", "+10.0%"]
    assert rows["1984"][2] == "+0.0%"
    assert float(rows["1989"][2].rstrip("%")) > 10

    (project.folder / "fit/params.out").write_text(true.replace("cod.k\t", "other\t"))
    status, _, errors = paramin("example", "--compare", "cod", "fit")
    assert status == 2
    assert "is not a fit of cod" in errors
