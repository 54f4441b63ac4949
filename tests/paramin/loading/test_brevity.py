import pytest

import paramin as api
from tests.support import small_stock


def survey_by_length(number):
    return (
        f"[component]\nname cut{number}\nweight 1\ntype surveyindices\ndatafile by.length\n"
        "sitype lengths\nareaaggfile areas\nlenaggfile cut\nstocknames fish\n"
        "fittype fixedslopeloglinearfit\nslope 1\n"
    )


@pytest.fixture
def noisy(project):
    """Four components each cut a length group and drop 1,200 rows. A switch is unused."""
    folder = small_stock.write(project.folder / "fish")
    years = [2001, 2002, *range(3000, 4200)]
    for name, text in {
        "cut": "some 10 23\n",
        "by.length": "".join(f"{year} 1 sea some 5\n" for year in years),
        "likelihood": "".join(map(survey_by_length, range(4))),
        "data/survey": "1999 1 sea age1 5\n",
        "start": "spare 1 0 2 0\n",
    }.items():
        with (folder / name).open("a") as file:
            file.write(text)
    return folder


def test_a_fit_folds_repeated_warnings_but_names_every_file_and_keeps_the_rest(paramin, noisy):
    status, _, errors = paramin("fit", noisy, "--params", "start", "--out", "run", "--max-evals", 1)
    switch, rows, groups = errors.splitlines()
    assert status == 0
    assert "the model does not use the switch 'spare'" in switch
    assert "4,800 from by.length, 1 from data/survey (`paramin check` explains all 5)" in rows
    assert groups.count("likelihood:") == 4
    listed = paramin("check", noisy)[1]
    assert (listed.count("[dropped-rows]"), listed.count("[grid]")) == (5, 4)


def test_the_api_warns_as_briefly(noisy):
    with pytest.warns(UserWarning) as caught:
        api.load_model(noisy, "start")
    assert len(caught) == 3


def test_a_few_warnings_are_given_in_full(paramin, project):
    folder = small_stock.write(project.folder / "fish")
    (folder / "data/survey").write_text("1999 1 sea age1 5\n" + small_stock.survey_text())
    errors = paramin("eval", folder, "--params", "start")[2]
    assert "data/survey:1: 'survey' drops this row: dated outside the model's time" in errors
