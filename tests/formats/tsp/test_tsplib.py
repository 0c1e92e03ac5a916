import gzip
import io

import numpy as np
import pytest
import tsplib95
from salesman import tsplib_optima

from orbtour.errors import InputError
from orbtour.formats.tsp.cost_file import read_problem
from orbtour.formats.tsp.distances import METRICS, TRIANGLES
from orbtour.formats.tsp.npy import parse_npy
from orbtour.formats.tsp.tsplib import parse_tsplib, tour_text

POINTS = """NAME: three
TYPE: TSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
EOF
"""
MATRIX = """TYPE: TSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: UPPER_ROW
EDGE_WEIGHT_SECTION
3 5
4
EOF
"""


def assert_as_the_peer_reads(text):
    peer = tsplib95.parse(text)
    cities = list(peer.get_nodes())
    theirs = np.array([[peer.get_weight(a, b) for b in cities] for a in cities])
    apart = ~np.eye(len(cities), dtype=bool)
    assert np.array_equal(parse_tsplib(text, "file")[apart], theirs[apart])


def npy_bytes(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def test_distances_equal_the_peers_and_optimal_tours_have_their_lengths(reference_data):
    optima, tours = tsplib_optima(reference_data / "tsplib"), 0
    for path, optimum in optima.items():
        assert_as_the_peer_reads(path.read_text())
        if (tour_path := path.with_suffix(".opt.tour")).exists():
            tour = np.array(tsplib95.load(tour_path).tours[0]) - 1
            assert read_problem(path).costs[tour, np.roll(tour, -1)].sum() == optimum
            tours += 1
    assert (len(optima), tours) == (20, 10)


@pytest.mark.parametrize("kind", METRICS)
def test_every_distance_type(kind):
    rng = np.random.default_rng(0)
    points = rng.integers(-160, 160, (12, METRICS[kind].axes)) / 2  # halves test the rounding
    if "XRAY" in kind:
        points[:, 0] = rng.uniform(0, 360, 12).round(2)
    rows = [f"{k} {' '.join(map(str, point))}" for k, point in enumerate(points, 1)]
    head = ["TYPE: TSP", "DIMENSION: 12", f"EDGE_WEIGHT_TYPE: {kind}", "NODE_COORD_SECTION"]
    assert_as_the_peer_reads("\n".join([*head, *rows, "EOF", ""]))


@pytest.mark.parametrize("layout", ["FULL_MATRIX", *TRIANGLES])
def test_every_matrix_layout(layout):
    count = 25 if layout == "FULL_MATRIX" else 15 if "DIAG" in layout else 10
    text = MATRIX.replace("UPPER_ROW", layout).replace("DIMENSION: 3", "DIMENSION: 5")
    assert_as_the_peer_reads(text.replace("3 5\n4", " ".join(map(str, range(1, count + 1)))))


@pytest.mark.parametrize(
    "text",
    [
        POINTS.lower(),
        POINTS.replace("\n", "\r\n").replace(" ", "\t"),
        POINTS.replace("1 0 0\n2 3 0", "2 3.0e0 0\n\n1 0 0"),
        POINTS.replace("EOF\n", ""),
        "\ufeffCOMMENT: one\nCOMMENT: two: três\n" + POINTS + "anything",
        MATRIX.replace("SECTION\n3 5\n4", "SECTION: 3 5 4"),
    ],
)
def test_reads_the_ways_that_files_are_written(text, tmp_path):
    path = tmp_path / "three.tsp.gz"
    path.write_bytes(gzip.compress(text.encode()))
    assert read_problem(path).costs.tolist() == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it is empty"),
        ("1 2 3", "line 1: expected a TSPLIB keyword"),
        (POINTS.replace("EUC_2D", "EUC2D"), "line 4: .*'EUC2D'.*did you mean 'EUC_2D'"),
        (POINTS.replace("EUC_2D", "SPECIAL"), "'SPECIAL' is not supported"),
        (POINTS.replace("EUC_2D", "EUC_3D"), "line 6: EUC_3D needs .* 3 coordinates"),
        (POINTS.replace("TSP", "CVRP"), "line 2: TYPE 'CVRP'"),
        (POINTS.replace("N: 3", "N: 4"), "DIMENSION says 4 cities, but the data has 3$"),
        (POINTS.replace("N: 3", "N: 2"), "DIMENSION says 2 cities, but the data has 3$"),
        (POINTS.replace("N: 3", "N: 999999999"), "line 3: DIMENSION"),
        (POINTS.replace("DIMENSION", "DIMENSON"), "did you mean 'DIMENSION'"),
        (POINTS.replace("NAME: three", "DIMENSION: 5"), "line 3: DIMENSION is given again"),
        (POINTS.replace("3 3 4", "2 3 4"), "line 8: city 2 is given again, after line 7"),
        (POINTS.replace("3 3 4", "7 3 4"), "city 7 is not one of 1 to 3"),
        (POINTS.replace("3 3 4", "3 3 inf"), "line 8: a coordinate"),
        (POINTS.replace("3 3 4", "3 3,5 4"), "line 8: '3,5' is not a number"),
        (POINTS.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "FIXED_EDGES_SECTION is not"),
        (MATRIX.replace("\n4", "\nnan"), "line 7: 'nan' is not a number"),
        (MATRIX.replace("4\nEOF\n", ""), "needs 3 distances, but the data has 2; .* cut off"),
        (MATRIX.replace("UPPER_ROW", "FUNCTION"), "EDGE_WEIGHT_FORMAT 'FUNCTION'"),
    ],
)
def test_names_the_fault_of_a_bad_file(text, cause):
    with pytest.raises(InputError, match=f"^bad.tsp.*{cause}"):
        parse_tsplib(text, "bad.tsp")


@pytest.mark.parametrize("text", [POINTS, MATRIX])
def test_a_file_cut_anywhere_is_refused(text):
    for end in range(text.index("\nEOF")):
        with pytest.raises(InputError):
            parse_tsplib(text[:end], "cut.tsp")


def test_warns_if_the_last_number_may_be_cut():
    warnings = []
    parse_tsplib(MATRIX.removesuffix("\nEOF\n"), "cut.tsp", warnings.append)
    assert "cut off" in warnings[0]


def test_the_peer_reads_a_tour_file():
    peer = tsplib95.parse(tour_text([0, 2, 1], "odd\nname\x1b.tour", "12"))
    assert (peer.name, peer.type, peer.tours) == ("odd name .tour", "TOUR", [[1, 3, 2]])


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<i2"])
@pytest.mark.parametrize("order", "CF")
def test_reads_arrays_as_numpy_wrote_them(dtype, order):
    array = np.arange(24).reshape(2, 3, 4).astype(dtype, order=order)
    assert np.array_equal(parse_npy(npy_bytes(array), "costs.npy"), array)


def test_refuses_an_array_that_is_cut_anywhere_or_holds_objects():
    whole = npy_bytes(np.ones((2, 2)))
    for data in [*(whole[:end] for end in range(len(whole))), npy_bytes(np.array([{}]))]:
        with pytest.raises(InputError, match=r"cut off|not real numbers"):
            parse_npy(data, "costs.npy")
