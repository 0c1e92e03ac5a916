"""`orbtour export`."""

from collections.abc import Callable, Collection
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from orbtour.cli.options import TO_WRITE, Source
from orbtour.cli.output import clear_leftovers, refuse_to_replace, warn_of_strangers
from orbtour.cli.streams import print_summary
from orbtour.errors import InfeasibleError, InputError
from orbtour.formats.config.options import naming
from orbtour.formats.config.quantities import ISP_S, KG, SECONDS, amount, doubted
from orbtour.formats.values import parse_epoch
from orbtour.options.spelling import verbatim
from orbtour.options.table import OPTIONS
from orbtour.printable import safe_text
from orbtour.report.terminal import print_warnings

Value = TypeVar("Value")

_MISSION_ENDINGS = (".csv", ".oem", ".xml", "/leg-#.opm", "/leg-#.xml")


def export(
    kind: Literal["opm", "oem", "csv"],
    plan: Source,
    /,
    *,
    out: Annotated[Path, TO_WRITE],
    epoch: str | None = None,
    mass: str | None = None,
    isp: str | None = None,
    frame: Literal["eme2000", "plan"] | None = None,
    format: Literal["kvn", "xml"] | None = None,
    oem_version: Literal["1.0", "2.0"] | None = None,
    step: str | None = None,
) -> None:
    """Hand a plan to other tools, as CCSDS messages or a table of burns.

    Parameters
    ----------
    kind
        opm: one message a leg, with its start state and burns. oem: the chaser's ephemeris.
        csv: one row a burn or thrust arc.
    plan
        A plan.json or a campaign.json, or the folder that holds it.
    out
        A folder for opm and for a campaign, else a file.
    epoch
        Time zero in UTC, for a plan that has none.
    mass
        The chaser's mass in kg as the first leg begins, for a plan that has no spacecraft.
    isp
        Its specific impulse in s. Default for opm: a nominal 300.
    frame
        Default: eme2000 for opm and oem, and the plan's own frame for csv.
    format
        Default: xml if --out ends in .xml, else kvn.
    oem_version
        Default: 2.0. GMAT needs 1.0.
    step
        Longest time between the states of an oem, such as 60s. Default: to suit each orbit.
    """
    from orbtour.cli.stored import fly_again
    from orbtour.formats.atomic import Content, check_writable, write_files
    from orbtour.formats.campaign_file import is_campaign
    from orbtour.formats.export.ccsds import Kvn, Xml
    from orbtour.formats.export.context import ExportContext
    from orbtour.formats.export.oem import oem_text
    from orbtour.formats.export.opm import opm_texts
    from orbtour.formats.export.tables import burn_table_text
    from orbtour.formats.plan_file import find_plan, read_plan

    if kind != "oem" and step:
        raise InputError("--step is for oem only")
    if kind != "oem" and oem_version:
        raise InputError("--oem-version is for oem only")
    if kind == "csv" and format:
        raise InputError("--format is for opm and oem only")
    xml = format == "xml" or (format is None and out.suffix.lower() == ".xml")
    eme2000 = frame == "eme2000" or (frame is None and kind != "csv")
    if xml and oem_version == "1.0":
        raise InputError("version 1.0 of the OEM is written as KVN only, which GMAT reads")
    refuse_to_replace(find_plan(plan), out)
    step_s = _parsed("--step", step, amount(SECONDS), "0..2h")
    time_zero = _parsed("--epoch", epoch, parse_epoch)
    mass_kg = _parsed("--mass", mass, amount(KG), OPTIONS["dry-mass"].usual)
    isp_s = _parsed("--isp", isp, amount(ISP_S), OPTIONS["isp"].usual)
    suffix = ".xml" if xml and kind != "csv" else f".{kind}"
    of_campaign = is_campaign(plan)
    if of_campaign:
        from orbtour.cli.stored_campaign import exported_missions

        parts = exported_missions(plan, out, "" if kind == "opm" else suffix)
    else:
        parts = [(read_plan(plan), 0.0, out)]
    contexts = {
        path: ExportContext(
            each,
            eme2000=eme2000,
            epoch=time_zero + timedelta(seconds=start_s) if time_zero else None,
            mass_kg=mass_kg,
            isp_s=isp_s,
        )
        for each, start_s, path in parts
    }
    for each, _, _ in parts:
        if faults := fly_again(each).faults:
            raise InfeasibleError(
                f"the plan fails verification, so it is not exported: {verbatim(faults[0])}"
            )

    syntax = Xml() if xml else Kvn()
    files: dict[Path, Content] = {}
    for path, context in contexts.items():
        if kind == "opm":
            check_writable(path)
            files.update(_leg_files(path, opm_texts(context, syntax), suffix))
        elif kind == "oem":
            files[path] = oem_text(context, syntax, oem_version or "2.0", step_s)
        else:
            files[path] = burn_table_text(context)
    write_files(files)
    if of_campaign:
        _clear_other_missions(out, f"/leg-#{suffix}" if kind == "opm" else suffix, files)
    elif kind == "opm":
        _clear_other_files(out, f"leg-#{suffix}", files)
    warnings = (text for each in contexts.values() for text in each.warnings(ccsds=kind != "csv"))
    print_warnings(dict.fromkeys(warnings))
    # Nothing more is printed if the export itself went to /dev/stdout.
    if out.is_file() or out.is_dir():
        print_summary(f"Wrote {safe_text(str(out))}, in the frame {context.frame}.")


def _parsed(
    option: str, text: str | None, parse: Callable[[str], Value], sensible: str | None = None
) -> Value | None:
    if text is None:
        return None
    with naming(option):
        value = parse(text)
    print_warnings(doubted(option, text, parse, sensible))
    return value


def _leg_files(folder: Path, texts: list[str], suffix: str) -> dict[Path, str]:
    digits = max(2, len(str(len(texts))))
    return {folder / f"leg-{k:0{digits}}{suffix}": text for k, text in enumerate(texts, 1)}


def _clear_other_files(folder: Path, pattern: str, written: Collection[Path]) -> None:
    from orbtour.formats.export.leftovers import numbered_paths

    others = [path for path in numbered_paths(folder, pattern) if path not in written]
    clear_leftovers(folder, others)


def _clear_other_missions(folder: Path, ending: str, written: Collection[Path]) -> None:
    """Clear what an earlier export of this kind left for missions that are not written now.

    Their exports of other kinds are kept, with a warning.
    """
    from orbtour.formats.export.leftovers import numbered_paths

    def mission_of(path: Path) -> str:
        return Path(path.relative_to(folder).parts[0]).stem

    _clear_other_files(folder, f"mission-#{ending}", written)
    missions = set(map(mission_of, written))
    for other in _MISSION_ENDINGS:
        if other != ending:
            found = numbered_paths(folder, f"mission-#{other}")
            warn_of_strangers(folder, [path for path in found if mission_of(path) not in missions])
