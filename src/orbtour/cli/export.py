"""`orbtour export`."""

from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from orbtour.cli.options import TO_WRITE, Source
from orbtour.cli.output import refuse_to_replace
from orbtour.errors import InfeasibleError, InputError
from orbtour.formats.config.options import OPTIONS, naming
from orbtour.formats.config.quantities import ISP_S, KG, SECONDS, amount, doubted
from orbtour.formats.values import parse_epoch
from orbtour.report.terminal import print_warnings, safe_text

Value = TypeVar("Value")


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
    from orbtour.formats.atomic import write_file
    from orbtour.formats.campaign_file import is_campaign
    from orbtour.formats.export.ccsds import Kvn, Xml
    from orbtour.formats.export.context import ExportContext
    from orbtour.formats.export.oem import oem_text
    from orbtour.formats.export.opm import opm_texts
    from orbtour.formats.export.tables import burn_table_text
    from orbtour.formats.plan_file import find_plan, read_plan

    if kind != "oem" and (oem_version or step):
        raise InputError(f"{'--step' if step else '--oem-version'} is for oem only")
    if kind == "csv" and format:
        raise InputError("--format is for opm and oem only")
    xml = format == "xml" if format else out.suffix.lower() == ".xml"
    if xml and oem_version == "1.0":
        raise InputError("version 1.0 of the OEM is written as KVN only, which GMAT reads")
    refuse_to_replace(find_plan(plan), out)
    step_s = _parsed("--step", step, amount(SECONDS), "0..2h")
    time_zero = _parsed("--epoch", epoch, parse_epoch)
    mass_kg = _parsed("--mass", mass, amount(KG), OPTIONS["dry-mass"].sensible)
    isp_s = _parsed("--isp", isp, amount(ISP_S), OPTIONS["isp"].sensible)
    if is_campaign(plan):
        from orbtour.cli.stored_campaign import exported_missions

        suffix = "" if kind == "opm" else ".xml" if xml and kind == "oem" else f".{kind}"
        parts = exported_missions(plan, out, suffix)
    else:
        parts = [(read_plan(plan), 0.0, out)]
    contexts = {
        path: ExportContext(
            each,
            eme2000=frame == "eme2000" if frame else kind != "csv",
            epoch=time_zero and time_zero + timedelta(seconds=start_s),
            mass_kg=mass_kg,
            isp_s=isp_s,
        )
        for each, start_s, path in parts
    }
    for context in contexts.values():
        if faults := fly_again(context.plan).faults:
            raise InfeasibleError(
                f"the plan fails verification, so it is not exported: {faults[0]}"
            )

    syntax = Xml() if xml else Kvn()
    for path, context in contexts.items():
        if kind == "opm":
            _write_folder(path, opm_texts(context, syntax), "xml" if xml else "opm")
        elif kind == "oem":
            write_file(path, oem_text(context, syntax, oem_version or "2.0", step_s))
        else:
            write_file(path, burn_table_text(context))
    warnings = (text for each in contexts.values() for text in each.warnings(ccsds=kind != "csv"))
    print_warnings(dict.fromkeys(warnings))
    if out.is_file() or out.is_dir():  # and not /dev/stdout, which has just got the export itself
        print(f"Wrote {safe_text(str(out))}, in the frame {context.frame}.")


def _parsed(
    option: str, text: str | None, parse: Callable[[str], Value], sensible: str | None = None
) -> Value | None:
    if text is None:
        return None
    with naming(option):
        value = parse(text)
    print_warnings(doubted(option, text, parse, sensible))
    return value


def _write_folder(folder: Path, texts: list[str], suffix: str) -> None:
    from orbtour.formats.atomic import check_writable, write_files

    digits = max(2, len(str(len(texts))))
    files = {folder / f"leg-{k:0{digits}}.{suffix}": text for k, text in enumerate(texts, 1)}
    check_writable(folder)
    write_files(files)
    if stale := sorted(set(folder.glob(f"leg-*.{suffix}")) - set(files)):
        names = stale[0].name if len(stale) == 1 else f"{stale[0].name} to {stale[-1].name}"
        print_warnings([f"{folder} also holds {names}, left from another export"])
