"""Numba's private parts are used only where they have been tested."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import orbtour
from orbtour.runtime.compiler import is_tested

PRIVATE_NAMES = re.compile(
    r"numba\.core(?!\.event)|llvmlite|\bintrinsic\b|\b_nrt\b|no_c\w+_wrapper|co_consts"
)


@pytest.mark.parametrize(
    ("version", "expected"),
    [
        ("0.68.1", True),
        ("0.61.2", False),
        ("0.680.0", False),
        ("1.68.0", False),
        ("0.68.0rc1", False),
        ("0.68.0dev0+12.gabcdef", False),
    ],
)
def test_which_versions_are_tested(version, expected):
    assert is_tested(version) == expected


def test_ci_installs_a_tested_version():
    constraints = (Path(__file__).parents[2] / ".ci" / "constraints.txt").read_text()
    assert is_tested(re.search(r"^numba==(.*)", constraints, re.MULTILINE)[1])


def test_only_one_package_names_private_parts():
    package = Path(orbtour.__file__).parent
    folders = {
        path.parent.relative_to(package).as_posix()
        for path in package.rglob("*.py")
        if PRIVATE_NAMES.search(path.read_text(encoding="utf-8"))
    }
    assert folders == {"runtime/tuned_numba"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("pass", "tuned True"),
        ("os.environ['ORBTOUR_PLAIN_NUMBA'] = '1'", "plain False"),
        ("numba.__version__ = '0.99.0'", "plain False"),
        ("del numba.core.caching.CompileResultCacheImpl", "plain False"),
    ],
)
def test_the_way_that_is_chosen(tmp_path, change, expected):
    script = f"""if True:
        import os, sys
        import numba, numpy
        {change}
        from orbtour.runtime.compiler import COMPILER
        from orbtour.runtime.random_streams import split_mix

        # This is the first output of the reference implementation of SplitMix64, from seed 0.
        assert split_mix(numpy.uint64(0))[1] == 0xE220A8397B1DCDAF
        print(COMPILER.NAME, "orbtour.runtime.tuned_numba" in sys.modules)
    """
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "ORBTOUR_PLAIN_NUMBA": ""}
    printed = subprocess.check_output([sys.executable, "-c", script], env=env, text=True)
    assert printed.strip() == expected
