import pytest

from paramin.report.units import gadget_units

STOCKS = ["cod", "Shrimp.male", "Shrimp.female"]


def units_from(folder, text):
    (folder / "units.toml").write_text(text)
    return gadget_units(folder, STOCKS, warnings := []), warnings


def test_stocks_that_are_not_named_stay_in_centimetres(tmp_path):
    units, warnings = units_from(tmp_path, 'length = { "shrimp.*" = "mm" }')
    assert [units.length([stock]) for stock in STOCKS] == ["cm", "mm", "mm"]
    assert units.length(STOCKS) == "cm or mm"
    assert warnings == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('\nlength = "inch"', "units.toml:2: expected 'mm' or 'cm' or 'm'"),
        ("length = mm", "units.toml:1: this is not valid TOML"),
        ('lenght = "mm"', "is 'lenght' a misspelling"),
        ('length = "mm"\nweight = "g"', "units.toml:2: the key 'weight' has no meaning"),
        ('length = { prawn = "mm" }', "'prawn' matches no stock"),
        ('length = { shrimp.male = "mm" }', "needs quotes"),
    ],
)
def test_a_file_that_cannot_be_used_is_explained(tmp_path, text, message):
    units, (warning,) = units_from(tmp_path, text)
    assert message in warning
    assert units.length(STOCKS) == "cm"


def test_units_may_be_given_after_the_fit(report_of, tmp_path):
    (tmp_path / "model/units.toml").write_text('length = "mm"')
    report = report_of("run --model model")
    assert "Length (mm)" in report.words_in("Selectivity")
    assert not any("(cm)" in text for _, texts in report.plots for text in texts)
