import pytest

from orbtour import InputError
from orbtour.formats.config.typed_toml import parse_toml


@pytest.mark.parametrize("line", ["{} = 1", "[{}]", "[[{}]]", "x = {{ {} = 1 }}", "{}"])
@pytest.mark.parametrize("part", ["a", " 1 ", '"a.\\""', "'='", "\u00a0b\t"])
def test_a_key_of_thousands_of_parts_is_refused_with_its_line(line, part):
    with pytest.raises(InputError, match=r"m\.toml, line 2: a dotted key has more parts"):
        parse_toml("visit = 3\n" + line.format(".".join([part] * 3000)), "m.toml")


def test_many_dots_in_values_are_no_key():
    text = f"vary.stay = {[1.5] * 99}\nsource = 'a.2026.05.01.12.00.tle.gz' # {'.' * 99}"
    assert len(parse_toml(text, "m.toml")["vary"]["stay"]) == 99
