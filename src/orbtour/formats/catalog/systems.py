"""The names that files give to frames and time systems, squashed, and what each stands for."""


def _spelled(**spellings: str) -> dict[str, str]:
    return {word: name for name, words in spellings.items() for word in words.split()}


TABLE_AXES = "TABLE"
"""Inertial axes that the file does not name."""

FRAMES = _spelled(
    TABLE="eci inertial geocentricinertial tableequatorial orbitplane",
    EME2000="eme2000 j2000 j2k emej2000 mj2000eq earthmj2000eq ecij2000 j2000eci meme memej2000",
    GCRF="gcrf gcrs icrf icrs icrf2 icrf3",
    MOD="mod meanofdate modeq",
    TOD="tod trueofdate todeq",
    TEME="teme temeofdate",
    ITRF="itrf itrs ecef ecf efg pef tdr grc wgs84 fixed earthfixed "
    "itrf93 itrf97 itrf2000 itrf2005 itrf2008 itrf2014 itrf2020",
)
TIME_SYSTEMS = _spelled(
    UTC="utc utcg gmt z ut", TAI="tai", GPS="gps gpst", TT="tt tdt", TDB="tdb", UT1="ut1"
)
