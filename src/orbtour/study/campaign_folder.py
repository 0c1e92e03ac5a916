"""A campaign's folder: whose it is, and how a result is stored in it."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.campaign_rules import flown_assignments
from orbtour.campaign.search.evolution import SearchState
from orbtour.errors import InputError
from orbtour.formats.atomic import write_files
from orbtour.formats.campaign_file import (
    CAMPAIGN_NAME,
    CHECKPOINT_NAME,
    FORMAT,
    FORMAT_VERSION,
    campaign_texts,
    mission_folder,
    read_orders,
)
from orbtour.formats.checkpoint_file import checkpoint_text, read_checkpoint
from orbtour.formats.export.leftovers import numbered_paths, remove_leftovers
from orbtour.formats.json_codec import read_document
from orbtour.formats.plan_file import PLAN_NAME
from orbtour.mission.campaign import Assignment, FleetSize
from orbtour.report.campaign_page import PAGE_NAME, REPORT_NAME, render_campaign
from orbtour.report.page import render_report
from orbtour.runtime.drafts import is_draft
from orbtour.runtime.locks import FOLDER_LOCK_NAME
from orbtour.study.folders import FolderTakenError, held_folder

_ADVICE = "give another --out, or move this folder away"


@dataclass(frozen=True)
class Claim:
    """What a run asks, which decides whether it may replace what a folder holds."""

    question: dict[str, Any]
    replayed: Sequence[Assignment] | None
    """The orders to fly, or None for a search."""
    command: str | None
    source: str | None
    """The file that the objects came from."""


@dataclass(frozen=True)
class CampaignFolder:
    """A folder that this run holds, and the search that its checkpoint keeps."""

    path: Path
    claim: Claim
    state: SearchState | None = None
    warnings: tuple[str, ...] = ()

    @property
    def best_orders(self) -> Sequence[Assignment]:
        """Those of its checkpoint, if it has one."""
        return _stored_orders(self.path / CHECKPOINT_NAME)

    def store(self, campaign: Campaign) -> None:
        """Write all files together. Then take away the missions of an earlier, larger result."""
        texts = {}
        if not self._keeps_a_search():
            texts[Path(CHECKPOINT_NAME)] = self._checkpoint_without_search(campaign)
        texts |= campaign_texts(campaign)
        texts[Path(PAGE_NAME)] = render_campaign(campaign)
        for number, plan in enumerate(campaign.plans, 1):
            texts[Path(mission_folder(number), REPORT_NAME)] = render_report(plan)
        earlier = len(_stored_orders(self.path / CAMPAIGN_NAME))
        write_files({self.path / path: text for path, text in texts.items()})
        for number in range(len(campaign.plans) + 1, earlier + 1):
            folder = self.path / mission_folder(number)
            with suppress(OSError):
                (folder / PLAN_NAME).unlink(missing_ok=True)
                (folder / REPORT_NAME).unlink(missing_ok=True)
                folder.rmdir()  # This fails, as it should, if the user has put a file there.

    def _keeps_a_search(self) -> bool:
        with suppress(InputError):
            return read_checkpoint(self.path / CHECKPOINT_NAME, self.claim.question) is not None
        return False

    def _checkpoint_without_search(self, campaign: Campaign) -> str:
        """A replay, or a single vehicle, needs no search. Its folder must still say whose it is."""
        missions = self.claim.replayed or flown_assignments(campaign)
        best = FleetSize(vehicles=len(missions), cost=campaign.total_cost, missing=0)
        return checkpoint_text(self.claim.question, None, best, missions)


@contextmanager
def claimed_folder(path: Path, claim: Claim) -> Iterator[CampaignFolder]:
    """Hold a folder. Raise FolderTakenError if another result in it would be lost."""
    with held_folder(path, [CAMPAIGN_NAME, CHECKPOINT_NAME, PAGE_NAME]):
        folder = _opened(path, claim)
        # A run that was killed may have left drafts in the missions' folders.
        remove_leftovers(path, [])
        yield folder


def numbered_folders() -> list[Path]:
    """The folders that earlier runs without a folder of their own may have left here."""
    return sorted(Path().glob("campaign-[0-9]*"))


@contextmanager
def numbered_folder(claim: Claim) -> Iterator[CampaignFolder]:
    """Hold the first of campaign-1, campaign-2, ... that is unused, or is this campaign's."""
    with ExitStack() as held:
        for path in (Path(f"campaign-{number}") for number in count(1)):
            if _is_unused(path) or (path / CHECKPOINT_NAME).is_file():
                with suppress(FolderTakenError):
                    folder = held.enter_context(claimed_folder(path, claim))
                    break
        yield folder


def _is_unused(path: Path) -> bool:
    """A run that was killed early leaves a folder with only its lock and drafts."""
    if not path.is_dir():
        return not path.exists() and not path.is_symlink()
    return all(each.name == FOLDER_LOCK_NAME or is_draft(each.name) for each in path.iterdir())


def _opened(path: Path, claim: Claim) -> CampaignFolder:
    if (path / PLAN_NAME).exists():
        raise FolderTakenError(f"holds a single plan, {PLAN_NAME}; {_ADVICE}", str(path))
    if (path / CHECKPOINT_NAME).exists():
        try:
            state = read_checkpoint(path / CHECKPOINT_NAME, claim.question)
        except InputError as error:
            raise FolderTakenError(f"{error.cause}; {_ADVICE}", error.file, error.line) from None
        _check_orders(path, claim, has_search=state is not None)
        return CampaignFolder(path, claim, state)
    if (path / CAMPAIGN_NAME).exists():
        return _opened_without_checkpoint(path, claim)
    if numbered_paths(path, f"mission-#/{PLAN_NAME}"):
        raise FolderTakenError(f"holds the plans of other missions; {_ADVICE}", str(path))
    return CampaignFolder(path, claim)


def _check_orders(path: Path, claim: Claim, *, has_search: bool) -> None:
    """One question has many answers. Refuse to replace one that this run would not give again."""
    if claim.replayed is None:
        # The checkpoint's own best may have been flown in between, and the search then goes on.
        if not has_search and _search_of(_document(path)).get("stopped") == "replayed":
            cause = "holds another campaign, which --replay made and a search would replace"
            raise FolderTakenError(f"{cause}; {_ADVICE}", str(path))
        return
    own_orders = [_stored_orders(path / name) for name in (CAMPAIGN_NAME, CHECKPOINT_NAME)]
    if _outline(claim.replayed) not in map(_outline, own_orders):
        cause = "holds another campaign, with other orders than those to replay"
        raise FolderTakenError(f"{cause}; {_ADVICE}", str(path))


def _opened_without_checkpoint(path: Path, claim: Claim) -> CampaignFolder:
    document = _document(path)
    if claim.command and document.get("command") == claim.command:
        return CampaignFolder(path, claim)
    # A search always leaves a checkpoint. So the user has deleted it, to start afresh.
    has_same_objects = document.get("source") == claim.source
    if claim.replayed is None and has_same_objects and _search_of(document).get("trials"):
        warning = f"{path} has no checkpoint, so this search will replace the campaign in it"
        return CampaignFolder(path, claim, warnings=(warning,))
    raise FolderTakenError(f"holds another campaign; {_ADVICE}", str(path))


def _document(path: Path) -> dict[str, Any]:
    """The folder's campaign.json, or nothing if that is damaged."""
    with suppress(InputError):
        return read_document(path / CAMPAIGN_NAME, FORMAT, FORMAT_VERSION)
    return {}


def _search_of(document: dict[str, Any]) -> dict[str, Any]:
    search = document.get("search")
    return search if isinstance(search, dict) else {}


def _stored_orders(file: Path) -> Sequence[Assignment]:
    with suppress(InputError):
        return read_orders(file).missions
    return ()


def _outline(missions: Sequence[Assignment]) -> list[tuple[float, tuple[str, ...]]]:
    """Return what a replay keeps of some missions: their starts and their orders."""
    return sorted((each.start_s, each.targets) for each in missions)
