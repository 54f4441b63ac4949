import pytest

from paramin_core.errors import ModelError
from paramin_core.text.files import Source
from paramin_core.text.toml import Section


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1\nb = \u201ccod\u201d", "t.toml:2: .*curly quotes"),
        ("a =\xa01", "t.toml:1: .*non-breaking spaces"),
        ("a = " + "[" * 5000, "t.toml: this is not valid TOML"),
        ("a = " + "9" * 5000, "t.toml: this is not valid TOML"),
    ],
    ids=["quotes", "spaces", "brackets", "digits"],
)
def test_a_file_that_is_not_toml_is_refused_with_the_cause(text, message):
    with pytest.raises(ModelError, match=message):
        Section(Source("t.toml", text))


def test_a_key_that_nothing_asked_for_is_refused_in_any_section():
    settings = Section(Source("t.toml", "size = 1\n[inner]\nsize = 2\nsise = 3"))
    assert (settings.number("size"), settings.section("inner").number("size")) == (1, 2)
    with pytest.raises(ModelError, match=r"t\.toml:4: the key 'sise' .*did you mean 'size'"):
        settings.refuse_unknown_keys()
