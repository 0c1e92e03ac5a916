"""Every XML export against the CCSDS schemas, and KVN against XML."""

import re
from dataclasses import replace

import pytest
from lxml import etree
from powered_plans import electric_leg
from sample_plans import (
    AWKWARD_NAMES,
    EPOCH,
    RESERVES,
    catalogue_tour,
    coplanar_tour,
    invented_tour,
    whole_mission,
)

from orbtour import Burn, Spacecraft
from orbtour.formats.export.ccsds import Kvn, Xml
from orbtour.formats.export.context import ExportContext
from orbtour.formats.export.oem import oem_text
from orbtour.formats.export.opm import opm_texts


def with_faint_burns():
    plan = invented_tour(1, burns=0, spacecraft=Spacecraft(4, 3000))
    leg = plan.legs[0]
    burns = (Burn(leg.depart_s, (0, 0, 0)), Burn(leg.arrive_s, (1e-13, 0, 0)))
    return ExportContext(replace(plan, legs=(replace(leg, burns=burns),)))


CONTEXTS = {
    "spacecraft": lambda: ExportContext(catalogue_tour()),
    "own frame": lambda: ExportContext(catalogue_tour(), eme2000=False),
    "mass": lambda: ExportContext(coplanar_tour(), epoch=EPOCH, mass_kg=500.0),
    "engine": lambda: ExportContext(invented_tour(3, names=AWKWARD_NAMES), True, None, 9.0, 60.0),
    "no burn": lambda: ExportContext(invented_tour(1, burns=0)),
    "whole mission": lambda: ExportContext(whole_mission(**RESERVES)),
    "thrust arcs": lambda: ExportContext(electric_leg()),
    "faint burns": with_faint_burns,
}


@pytest.fixture(scope="module")
def schema(reference_data):
    return etree.XMLSchema(file=str(reference_data / "ccsds" / "xsd" / "ndmxml-1.0-master.xsd"))


@pytest.mark.parametrize("name", CONTEXTS)
def test_xml_meets_the_schema(schema, name):
    context = CONTEXTS[name]()
    for text in [*opm_texts(context, Xml()), "".join(oem_text(context, Xml(), step_s=1e5))]:
        schema.assertValid(etree.fromstring(text.encode()))


def test_the_schema_refuses_a_burn_that_spends_nothing(schema):
    text = opm_texts(CONTEXTS["spacecraft"](), Xml())[0]
    spoilt = re.sub(r"(<MAN_DELTA_MASS[^>]*>)[^<]*", r"\g<1>0.0", text)
    assert not schema.validate(etree.fromstring(spoilt.encode()))


@pytest.mark.parametrize("name", CONTEXTS)
def test_an_opm_says_the_same_in_kvn(name):
    context = CONTEXTS[name]()
    for kvn, xml in zip(opm_texts(context, Kvn()), opm_texts(context, Xml()), strict=True):
        in_kvn = re.findall(r"^(?:USER_DEFINED_)?(\w+) = (\S+)(?: \[(.*)\])?$", kvn, re.MULTILINE)
        in_xml = [
            (each.get("parameter", each.tag), each.text, each.get("units", ""))
            for each in etree.fromstring(xml.encode()).iter()
            if not len(each) and each.tag != "COMMENT"
        ]
        assert in_kvn[2:] == in_xml[1:]  # after the version and the date of creation
