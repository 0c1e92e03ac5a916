"""The API reference is made from the docstrings, so each must keep up with its signature."""

import inspect

import pytest
from docstring_parser import numpydoc
from interface import PUBLIC

CALLABLES = {
    name: thing
    for name, thing in PUBLIC.items()
    if inspect.isfunction(thing.__init__ if inspect.isclass(thing) else thing)
}


@pytest.mark.parametrize("name", CALLABLES)
def test_parameters_and_results_are_documented(name):
    thing = CALLABLES[name]
    signature, docstring = inspect.signature(thing), numpydoc.parse(thing.__doc__)
    described = {
        word.strip(" *\\")
        for entry in docstring.params
        if entry.description
        for word in entry.arg_name.split(",")
    }
    assert docstring.short_description
    public = {word for word in signature.parameters if not word.startswith("_")}
    assert public - described == set()
    assert {
        word for word in described - {*signature.parameters} if not hasattr(thing, word)
    } == set()
    if inspect.isfunction(thing) and signature.return_annotation not in (None, "None"):
        assert docstring.returns and docstring.returns.description
