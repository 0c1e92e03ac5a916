import json
import math

import pytest
from support import DATA

from orbtour.cli import main
from orbtour.errors import InputError
from orbtour.formats.tsp.matrix import parse_matrix

FAULTS = DATA / "input-faults"
COSTS = [[0, 1, 2.5], [3, 0, 4], [5, 6, 0]]
FORMS = {
    "blanks": "0 1 2.5\n3 0 4\n5 6 0",
    "counted": "3\n\n0 1 2.5\n3 0 4\n5 6 0\n",
    "counted in a spreadsheet": "3,,\n0,1,2.5\n,,\n3,0,4\n5,6,0\n",
    "wrapped": "3\n0 1 2.5 3\n0 4 5 6\n0\n",
    "titled": "Costs of study 7\n# in km\n0, 1, 2.5\n3, 0, 4\n5, 6, 0\n",
    "decimal commas": "0;1;2,5\n3;0;4\n5;6;0\n",
    "decimal commas and blanks": "0 1 2,5\n3 0 4\n5,0 6 0\n",
    "named": ",A,B,C\nA,0,1,2.5\nB,3,0,4\nC,5,6,0\n",
    "named above": "A\tB\tC\n0\t1\t2.5\n3\t0\t4\n5\t6\t0\n",
    "pandas": ",0,1,2\n0,0,1,2.5\n1,3,0,4\n2,5,6,0\n",
    "pandas without index": "0,1,2\n0,1,2.5\n3,0,4\n5,6,0\n",
    "printed frame": "   1  2  3\n1  0  1  2.5\n2  3  0  4\n3  5  6  0\n",
    "empty diagonal": ",1,2.5\n3,,4\n5,6,\n",
    "dashes": "- 1 2.5\n3 - 4\n5 6 -\n",
    "JSON": json.dumps(COSTS),
    "NumPy": "[[0.  1.  2.5]\n [3.  0.  4. ]\n [5.  6.  0. ]]",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_bare_matrix(form):
    assert parse_matrix(FORMS[form]).tolist() == COSTS


def test_infinity_forbids_an_arc():
    assert parse_matrix("0 inf\n1 0").tolist() == [[0, math.inf], [1, 0]]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("0 1 2\n3 0\n5 6 0", 2, "needs 3 costs in each, and this one has 2"),
        ("4\n0 1 2\n3 0 4\n5 6 0", 1, "says 4 cities"),
        ("0 1 2\n3 0 4\n5 b 0", 3, "column 2: 'b' is not a finite number"),
        ("0,1,2\n,0,4\n5,6,0", 2, "column 1"),
    ],
)
def test_a_fault_is_named_with_its_line(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse_matrix(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("words", "cost", "warns"),
    [
        ("small-coordinates.tsp", 0, True),
        ("small-coordinates.tsp --unrounded", 1.12, False),
        ("exact-2d.tsp", 1.12, False),
        ("plain-matrix.txt", 14, False),
    ],
)
def test_the_input_faults(words, cost, warns, capsys):
    name, *options = words.split()
    assert main(["tsp", str(FAULTS / name), "--json", "--solver", "exact", *options]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["cost"] == pytest.approx(cost)
    assert ("rounding" in err) == warns
    if cost == 1.12:
        assert json.loads(out)["tour"] in ([1, 3, 2, 4], [1, 4, 2, 3])
