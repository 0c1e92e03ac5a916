"""The names that files give to frames and time systems, and how to find them in a sentence."""

import re
from collections.abc import Collection, Iterator


def _spelled(**spellings: str) -> dict[str, str]:
    return {word: name for name, words in spellings.items() for word in words.split()}


def _words_of(text: str) -> frozenset[str]:
    return frozenset(text.split())


TABLE_AXES = "TABLE"
"""Inertial axes that the file does not name."""

FRAMES = _spelled(
    TABLE="eci inertial geocentric geocentricinertial tableequatorial orbitplane",
    EME2000="eme2000 eme2k j2000 j20000 j2k emej2000 mj2000eq earthmj2000eq ecij2000 j2000eci "
    "meme memej2000 meanequatorandequinoxofj2000 meanequatorandequinoxofj20000",
    GCRF="gcrf gcrf2 gcrf3 gcrs icrf icrs icrf2 icrf3 earthicrf icrfj2000 icrfj20000",
    ECLIPJ2000="eclipj2000 eclipticj2000 eclipticofj2000 eclipticofj20000 j2000ecliptic "
    "mj2000ec earthmj2000ec",
    MOD="mod meanofdate modeq earthmodeq meanofepoch meanequatorandequinoxofdate "
    "modearth memeofdate meanequatormeanequinoxofdate meanequatorandmeanequinoxofdate",
    TOD="tod trueofdate todeq earthtodeq trueofepoch trueequatorandequinoxofdate "
    "todearth tete trueequatortrueequinox trueequatorandtrueequinox",
    TEME="teme temeofdate temeofepoch trueequatormeanequinox trueequatorandmeanequinox",
    ITRF="itrf itrs ecef ecf ecr efg pef tdr grc gtod wgs84 fixed earthfixed "
    "itrf93 itrf1993 itrf97 itrf2000 itrf2005 itrf2008 itrf2014 itrf2020 itrf08 itrf14 itrf20 "
    "igs08 igs14 igs20 igb08 igb14 igb20 terrestrialframe terrestrialreferenceframe",
)
"""By each spelling in small letters and digits, as are the `TIME_SYSTEMS`."""

TIME_SYSTEMS = _spelled(
    UTC="utc utcg utcgregorian gmt z ut",
    TAI="tai taig taigregorian atomictime",
    GPS="gps gpst gpsg gpstime",
    TT="tt tdt tdtg ttgregorian terrestrialtime",
    TDB="tdb tdbg tdbgregorian",
    A1="a1 a1gregorian",
    UT1="ut1",
)

# These cannot be used, but a sentence that names one must not be passed over.
_OTHER_FRAMES = _words_of(
    "ecliptic galactic b1950 m50 eme50 eme1950 fk4 cirs tirs veis equatorofdate equinoxofdate "
    "meanof1950 rotatingframe"
)
_OTHER_TIME_SYSTEMS = _words_of(
    "tcb tcg et local glonass galileo cet cest bst est edt cst cdt pst pdt ist jst msk"
)
_OTHER_CENTERS = _words_of(
    "sun moon luna mars venus jupiter saturn ssb heliocentric selenocentric barycentric"
)

# These mean a frame only beside a word such as "position".
_EVERYDAY_FRAMES = _words_of("fixed inertial geocentric mod tod meme ecf ecr efg pef tdr grc wgs84")
# Only these mean a clock without a word such as "time" beside them.
_PLAIN_TIME_SYSTEMS = _words_of("tai tdb tdt ut1 tcb tcg gpst gpstime terrestrialtime")
_FRAME_WORDS = re.compile(r"frame|ax[ei]s|coord|position|velocit|state|vector|element|cartesian")
_TIME_WORDS = re.compile(r"time|epoch|date|clock")
_UTC_OFFSET = re.compile(r"\b(in )?((?:UTC|GMT) ?[+-] ?0?[1-9]\d?)(?!\d)")
_FRAME_WORDS_AT_MOST = 7  # as in "mean equator and equinox of J2000.0"
_FRAME_SPELLINGS = FRAMES.keys() | _OTHER_FRAMES
_TIME_SPELLINGS = TIME_SYSTEMS.keys() - {"z"} | _OTHER_TIME_SYSTEMS
_BEGINNINGS = {
    spelling[:length]
    for spelling in _FRAME_SPELLINGS | _TIME_SPELLINGS | _OTHER_CENTERS
    for length in range(1, len(spelling) + 1)
}


def is_surely_frame(spelling: str) -> bool:
    return spelling in _FRAME_SPELLINGS and spelling not in _EVERYDAY_FRAMES


def is_surely_time_system(spelling: str) -> bool:
    return spelling in _PLAIN_TIME_SYSTEMS or (spelling in TIME_SYSTEMS and "gregorian" in spelling)


def is_other_center(spelling: str) -> bool:
    return spelling in _OTHER_CENTERS


def frames_in(sentence: str) -> list[str]:
    """The spellings of the frames that a sentence names."""
    words = _split(sentence)
    found = []
    for spelling, before, after in _phrases(words, _FRAME_SPELLINGS):
        if before in ("since", "past", "after"):  # as in "seconds since J2000"
            continue
        if before == "non":  # as in "a non-rotating frame"
            continue
        is_beside_a_sign = before in ("in", "(") or any(map(_FRAME_WORDS.match, (before, after)))
        is_said_of_frame = before in ("is", "are") and _FRAME_WORDS.search(sentence.lower())
        if is_surely_frame(spelling) or is_beside_a_sign or is_said_of_frame or len(words) == 1:
            found.append(spelling)
    # The ecliptic of J2000 may be named in two pieces, or beside the ICRF that it is tilted from.
    is_in_pieces = "ecliptic" in found and any("j2000" in spelling for spelling in found)
    if is_in_pieces or "ECLIPJ2000" in map(FRAMES.get, found):
        return ["eclipj2000"]
    return found


def time_systems_in(sentence: str) -> list[str]:
    """The spellings of the time systems that a sentence names."""
    speaks_of_time = _TIME_WORDS.search(sentence.lower())
    found = []
    for spelling, before, after in _phrases(_split(sentence), _TIME_SPELLINGS):
        # Unlike "in local time", the local time of a node is no clock.
        is_before_time = after.startswith(("time", "clock")) and spelling != "local"
        is_after_time = speaks_of_time and (
            before in ("in", "is", "are", "(") or _TIME_WORDS.match(before)
        )
        if is_before_time or is_after_time or is_surely_time_system(spelling):
            found.append(spelling)
    offset = _UTC_OFFSET.search(sentence)
    if not offset:
        return found
    if others := [each for each in found if TIME_SYSTEMS.get(each, "UTC") != "UTC"]:
        return others  # the offset only explains them, as in "GPS time (UTC+18 s)"
    is_of_one_date = re.search(r"\d:\d\d", sentence[: offset.start()])
    return [offset[2]] if offset[1] or (speaks_of_time and not is_of_one_date) else found


def centers_in(sentence: str) -> list[str]:
    """The centres other than the Earth's that a sentence names, as "Moon-centred" does."""
    return [
        spelling
        for spelling, _, after in _phrases(_split(sentence), _OTHER_CENTERS)
        if spelling.endswith("centric") or after in ("centered", "centred", "inertial", "j2000")
    ]


def _split(sentence: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", sentence)
    return re.findall(r"[a-z0-9]+|\(", spaced.lower().replace("[", "("))


def _phrases(words: list[str], spellings: Collection[str]) -> Iterator[tuple[str, str, str]]:
    """Each longest run of words that is one of `spellings`, with the words before and after it."""
    start = 0
    while start < len(words):
        if words[start] not in _BEGINNINGS:
            start += 1
            continue
        for end in range(min(start + _FRAME_WORDS_AT_MOST, len(words)), start, -1):
            spelling = "".join(words[start:end])
            if spelling in spellings:
                yield spelling, words[start - 1] if start else "", "".join(words[end : end + 1])
                start = end - 1
                break
        start += 1
