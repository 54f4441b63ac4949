"""Small age-structured models whose numbers can be worked out by hand."""

import numpy as np

from paramin.fisheries.age_loading import load_age_objective

CATCH_AT_AGE = {
    "model.toml": """kind = "catch-at-age"
ages = [1, 3]
landings = "landings.csv"
weights = "weights.csv"

[commercial]
ages = "ages.csv"
sample_size = 40

[surveys.spring]
index = "index.csv"
""",
    "landings.csv": "year,tonnes\n2000,100\n2001,150\n2002,120\n",
    "weights.csv": "year,1,2,3\n2000,1,2,4\n2001,1,2,4\n2002,1,2,4\n",
    "ages.csv": "year,1,2,3\n2000,10,20,10\n2001,,,\n2002,5,5,10\n",
    "index.csv": "year,index,sigma\n2000,50,0.2\n2001,NA,\n2002,40,0.3\n",
}

SORFJORD = {
    "model.toml": """kind = "sorfjord"
ages = [0, 2]
first_year = 2000
last_year = 2001
sizes = "sizes.csv"
effort = "effort.csv"
releases = "releases.csv"

[data]
catch = "catch.csv"
survey = "catch.csv"
tag_catch = "tags.csv"
tag_survey = "tags.csv"
feeding = "feeding.csv"
""",
    "sizes.csv": "quarter,age,length,sd,weight\n"
    + "".join(f"{q},0,7,0.1,0.003\n{q},1,17,0.1,0.05\n{q},2,62,0.1,2.5\n" for q in (1, 2, 3, 4)),
    "effort.csv": "year,quarter,hours,c1\n2000,1,100,0.5\n2000,2,100,1\n",
    "releases.csv": "batch,year,quarter,2\n7,2000,1,10\n",
    "catch.csv": "year,quarter,1,2\n2000,1,,3\n",
    "tags.csv": "batch,year,quarter,2\n7,2000,1,1\n",
    "feeding.csv": "year,quarter,predator_length,15\n2000,1,60,0.5\n",
}


def write_model(folder, files, *edits):
    """Each edit is a file's name, a text in it and its replacement."""
    files = dict(files)
    for name, old, new in edits:
        assert old in files[name]
        files[name] = files[name].replace(old, new, 1)
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def load(folder, files, *edits):
    return load_age_objective(write_model(folder, files, *edits))


def point_with(objective, values):
    parameters = objective.parameters
    assert values.keys() <= set(parameters.names)
    pairs = zip(parameters.names, parameters.values, strict=True)
    return np.array([values.get(name, value) for name, value in pairs], dtype=float)


def scores_at(objective, point):
    scores = objective.evaluate(point[np.newaxis]).scores[0]
    return dict(zip((c.name for c in objective.components), scores, strict=True))


def write_coleraine(folder, shared):
    tables = {path.name: path.read_text() for path in (shared / "catch-at-age").glob("*.csv")}
    settings = """kind = "catch-at-age"
ages = [1, 10]
landings = "landings.csv"
weights = "weights.csv"
coleraine_constants = true
commercial.ages = "commercial_ages.csv"
surveys.survey = { index = "survey_index.csv", ages = "survey_ages.csv" }
"""
    return write_model(folder, tables | {"model.toml": settings})
