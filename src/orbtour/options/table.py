"""The declaration of every option, in the groups and the order of `--help`.

To add an option, give its record a field and declare it here. The commands, mission files and
sweeps then take it, its value is checked, and errors name it as their reader does.
Upper bounds are far above real use.
"""

from orbtour.options.declaration import (
    Activity,
    Bounds,
    Choice,
    Count,
    Date,
    Duration,
    File,
    Ids,
    Longitudes,
    Number,
    Option,
    Record,
    Region,
    Rivals,
    Scope,
    Share,
    Span,
    Switch,
    Text,
    above_zero,
)

MAX_VISITS = 500
MAX_DURATION_DAYS = 10_000.0
MAX_LIFETIME_DAYS = 36_525.0
VALUE_MEASURES = ("risk", "mass")

# No altitude can be lower than that of the Earth's centre.
_EARTH_CENTRE_KM = -6378.137
_HIGHEST_KM = 200_000.0
_VISITS = Bounds(least=1, most=MAX_VISITS)
# A circle this high is clear of the atmosphere, however its altitude swings.
_CIRCLE = Bounds(least=170.0, most=_HIGHEST_KM)
_PERIGEE = Number("km", Bounds(least=-500.0, most=_HIGHEST_KM), usual="-500..2000km", signed=True)
# A lifetime is averaged over revolutions, so one of a few hours would mean nothing.
_LIFETIME = Duration("days", Bounds(least=1.0, most=MAX_LIFETIME_DAYS), usual="60d..100y")
_COST = Number(None, Bounds(most=1e15))

_WHEN_IT_ENDS = Rivals("when the mission ends")
# `--visit all` is None, and it replaces a file's budget or order.
_HOW_MANY = Rivals("how many targets to visit", none_is_an_answer=True)
_WHERE_IT_BEGINS = Rivals("where the chaser begins")
_WHERE_IT_ENDS = Rivals("where the chaser ends")
_WHERE_TARGETS_GO = Rivals("where the targets are towed")

_CAMPAIGN = (
    Option(
        name="vehicles",
        field="vehicles",
        record="Fleet",
        kind=Count(_VISITS, word="auto"),
        placeholder="N",
        help="Exactly this many vehicles, or 'auto' for as many as is cheapest. Default: auto.",
        scope="tour",
    ),
    Option(
        name="gap",
        field="gap_days",
        record="Fleet",
        kind=Duration("days", Bounds(most=MAX_DURATION_DAYS)),
        placeholder="T",
        help="Missions follow one another, at least this far apart. Default: they may fly at the "
        "same time.",
        none="none",
        scope="tour",
    ),
    Option(
        name="launch-cost",
        field="launch_cost",
        record="Fleet",
        kind=_COST,
        placeholder="X",
        help="What each mission costs, in any currency. Without costs, the total ΔV is minimised.",
        scope="tour",
    ),
    Option(
        name="cost-per-kg",
        field="cost_per_kg",
        record="Fleet",
        kind=_COST,
        placeholder="X",
        help="A mission's further cost for each kg of launch mass above the dry mass.",
        scope="tour",
    ),
    Option(
        name="cost-per-kg2",
        field="cost_per_kg2",
        record="Fleet",
        kind=_COST,
        placeholder="X",
        help="The same for the square of that mass.",
        scope="tour",
    ),
)

_MISSION = (
    Option(
        name="duration",
        field="duration_days",
        kind=Duration("days", above_zero(MAX_DURATION_DAYS), usual="3h..15y"),
        placeholder="T",
        help="Length of the mission, the last stay included. Times are 4.7222d, 36h, 90min or "
        "600s; a bare number is days.",
        scope="tour",
        rivals=_WHEN_IT_ENDS,
    ),
    Option(
        name="deadline",
        field="deadline",
        kind=Date(),
        placeholder="DATE",
        help="Instead of --duration: the date by which it ends.",
        scope="tour",
        rivals=_WHEN_IT_ENDS,
    ),
    Option(
        name="epoch",
        field="epoch",
        kind=Date(),
        placeholder="DATE",
        help="Time zero, a date in UTC. Default: the newest epoch in the file.",
    ),
    Option(
        name="visit",
        field="visit",
        kind=Count(_VISITS),
        placeholder="N",
        help="Choose the best N targets. Default: all.",
        none="all",
        scope="choice",
        rivals=_HOW_MANY,
    ),
    Option(
        name="budget",
        field="budget_km_s",
        kind=Number("km/s", above_zero(), usual="0..8km/s"),
        placeholder="KM_S",
        help="Instead of --visit: visit as many as this ΔV allows, in km/s. "
        "With --minimize time, a limit.",
        only_limits="time",
        none="none",
        scope="choice",
        rivals=_HOW_MANY,
    ),
    Option(
        name="order",
        field="order",
        kind=Ids(),
        placeholder="ID,ID",
        help="Fix the order; optimise epochs and burns.",
        scope="choice",
        rivals=_HOW_MANY,
        allowed_with="visit",
    ),
    Option(
        name="stay",
        field="stay_days",
        kind=Duration("days", Bounds(), usual="0..1y"),
        placeholder="T",
        help="Least time at each target. Default: 0.",
        scope="tour",
    ),
)

_OBJECTS = (
    Option(
        name="only",
        field="only",
        kind=Ids(),
        placeholder="ID,ID",
        help="Keep these objects: ids, Alpha-5 numbers or international designators.",
        scope="filter",
    ),
    Option(
        name="name",
        field="name",
        kind=Text(),
        placeholder="TEXT",
        help="Keep objects whose name contains this text. Repeat it to allow several.",
        repeats=True,
        scope="filter",
    ),
    Option(
        name="altitude",
        field="altitude_km",
        kind=Span("km", usual="0..90000km"),
        placeholder="LO..HI",
        help="Keep objects in this range of mean altitude, in km. Either end may be left open.",
        scope="filter",
    ),
    Option(
        name="inclination",
        field="inclination_deg",
        kind=Span("degrees", usual="0..180deg"),
        placeholder="LO..HI",
        help="Keep objects in this range of inclination, in degrees.",
        scope="filter",
    ),
    Option(
        name="eccentricity",
        field="eccentricity",
        kind=Span(None, usual="0..1"),
        placeholder="LO..HI",
        help="Keep objects in this range of eccentricity.",
        scope="filter",
    ),
    Option(
        name="longitude",
        field="longitude_deg",
        kind=Longitudes("degrees"),
        placeholder="LO..HI",
        help="Keep near-geostationary objects from LO eastwards to HI, such as 20W..30E or "
        "170..190: by their slots with --keep-station, else at time zero.",
        scope="filter",
    ),
    Option(
        name="skip-bad",
        field="skip_bad",
        record="read_catalog",
        kind=Switch(),
        help="Pass over damaged records, and count them.",
    ),
)

_SPACECRAFT = (
    Option(
        name="dry-mass",
        field="dry_mass_kg",
        record="Spacecraft",
        kind=Number("kg", above_zero(), usual="10kg..200t"),
        placeholder="KG",
        help="Mass without propellant and kits, in kg. With --isp, the plan gives propellant.",
    ),
    Option(
        name="isp",
        field="isp_s",
        record="Spacecraft",
        kind=Number("s", Bounds(least=10), usual="30..20000s"),
        placeholder="S",
        help="Specific impulse, in s.",
    ),
    Option(
        name="kit-mass",
        field="kit_mass_kg",
        record="Spacecraft",
        kind=Number("kg", Bounds(), usual="0..20t"),
        placeholder="KG",
        help="Mass left at each target, in kg. Default: 0.",
    ),
    Option(
        name="propellant",
        field="propellant_kg",
        record="Spacecraft",
        kind=Number("kg", above_zero(), usual="5kg..200t"),
        placeholder="KG",
        help="What the tank holds. Alone, visit as many as it allows; with --visit, a limit.",
        none="none",
        method="default",
    ),
    Option(
        name="thrust",
        field="thrust_n",
        record="Spacecraft",
        kind=Number("N", Bounds(least=1e-6, most=1e6), usual="1mN..5kN"),
        placeholder="N",
        help="The engine's force, such as 0.1, 60mN or 400N. Legs are then flown in thrust arcs. "
        "Default: impulses.",
        none="none",
        method="default",
    ),
    Option(
        name="duty",
        field="duty",
        record="Spacecraft",
        kind=Share(None, Bounds(least=1e-4, most=1)),
        placeholder="F",
        help="The most of any 24 hours in which that engine runs, such as 0.5. Default: 1.",
        needs="thrust",
    ),
    Option(
        name="sunlit",
        field="sunlit",
        record="Spacecraft",
        kind=Switch(),
        help="That engine cannot run in the Earth's shadow.",
        needs="thrust",
    ),
    Option(
        name="reentry-isp",
        field="reentry_isp_s",
        record="Spacecraft",
        kind=Number("s", Bounds(least=10), usual="30..500s"),
        placeholder="S",
        help="Specific impulse of a second, chemical engine, in s. It gives the burns of a "
        "re-entry as impulses. Default: none.",
        none="none",
        needs="thrust",
    ),
)

_BEGINNING_AND_END = (
    Option(
        name="start",
        field="start",
        kind=Text(),
        placeholder="ID",
        help="Id of the object on whose orbit the chaser starts. Default: the object 'chaser', "
        "else the chaser is launched to a first target that the planner picks.",
        scope="tour",
        rivals=_WHERE_IT_BEGINS,
    ),
    Option(
        name="start-altitude",
        field="start_altitude_km",
        kind=Number("km", _CIRCLE, usual="170..50000km"),
        placeholder="KM",
        help="At time zero the chaser is on a circle this high. The planner picks its phase.",
        none="none",
        scope="tour",
        rivals=_WHERE_IT_BEGINS,
        method="default",
    ),
    Option(
        name="start-inclination",
        field="start_inclination_deg",
        kind=Number("degrees", Bounds(most=180)),
        placeholder="DEG",
        help="That circle's inclination. Default: the planner picks.",
        none="none",
        scope="tour",
        needs="start-altitude",
    ),
    Option(
        name="start-node",
        field="start_node_deg",
        kind=Number("degrees", Bounds(least=-360, most=360), signed=True),
        placeholder="DEG",
        help="That circle's ascending node. Default: the planner picks.",
        none="none",
        scope="tour",
        needs="start-altitude",
    ),
    Option(
        name="start-state",
        field="start_state",
        kind=File("start_state"),
        placeholder="FILE",
        help="The chaser's own state: an OPM, the last state of an ephemeris, a TLE or a one-row "
        "table. Its epoch is the default time zero.",
        none="none",
        scope="tour",
        rivals=_WHERE_IT_BEGINS,
        method="default",
    ),
    Option(
        name="end-altitude",
        field="end_altitude_km",
        kind=Number("km", _CIRCLE, usual="170..50000km"),
        placeholder="KM",
        help="After its last stay the chaser goes to a circle this high.",
        none="none",
        scope="tour",
        rivals=_WHERE_IT_ENDS,
        method="default",
    ),
    Option(
        name="end-perigee",
        field="end_perigee_km",
        kind=_PERIGEE,
        placeholder="KM",
        help="Instead, it lowers its perigee to this altitude.",
        none="none",
        scope="tour",
        rivals=_WHERE_IT_ENDS,
        method="default",
    ),
    Option(
        name="end-lifetime",
        field="end_lifetime_days",
        kind=_LIFETIME,
        placeholder="T",
        help="Instead, it goes just low enough to re-enter within this time, such as 5y.",
        none="none",
        scope="tour",
        rivals=_WHERE_IT_ENDS,
        method="default",
    ),
    Option(
        name="end-reentry",
        field="end_reentry",
        kind=Switch(),
        help="Instead, it re-enters, aimed at --reentry-zone.",
        scope="tour",
        rivals=_WHERE_IT_ENDS,
        method="default",
    ),
    Option(
        name="return",
        field="return_to_start",
        kind=Switch(),
        help="Instead, it goes back to the --start object, such as a depot.",
        scope="tour",
        rivals=_WHERE_IT_ENDS,
        method="default",
    ),
)

_TOWING = (
    Option(
        name="tow-altitude",
        field="tow_altitude_km",
        kind=Number("km", _CIRCLE, usual="170..40000km"),
        placeholder="KM",
        help="Take each target to a circle this high, and release it there.",
        none="none",
        scope="tour",
        rivals=_WHERE_TARGETS_GO,
        method="default",
    ),
    Option(
        name="tow-perigee",
        field="tow_perigee_km",
        kind=_PERIGEE,
        placeholder="KM",
        help="Instead, lower its perigee to this altitude; at 60 it re-enters, unaimed.",
        none="none",
        scope="tour",
        rivals=_WHERE_TARGETS_GO,
        method="default",
    ),
    Option(
        name="tow-lifetime",
        field="tow_lifetime_days",
        kind=_LIFETIME,
        placeholder="T",
        help="Instead, take it just low enough to re-enter within this time, such as 5y.",
        none="none",
        scope="tour",
        rivals=_WHERE_TARGETS_GO,
        method="default",
    ),
    Option(
        name="tow-reentry",
        field="tow_reentry",
        kind=Switch(),
        help="Instead, make it re-enter, with a last burn that aims its fall at --reentry-zone.",
        scope="tour",
        rivals=_WHERE_TARGETS_GO,
        method="default",
    ),
    Option(
        name="reentry-zone",
        field="reentry_zone",
        kind=Region(),
        placeholder="ZONE",
        help="Where controlled re-entries end, as SOUTH..NORTH,WEST..EAST. "
        "Default: 60S..29S,175W..85W, in the South Pacific.",
        none="default",
        scope="tour",
        method="default",
    ),
    Option(
        name="target-mass",
        field="target_mass_kg",
        kind=Number("kg", above_zero(1e7), usual="20kg..100t"),
        placeholder="KG",
        help="The mass of targets that have none of their own.",
        none="none",
        scope="tour",
    ),
    Option(
        name="target-ballistic",
        field="target_ballistic_kg_m2",
        kind=Number("kg/m²", above_zero(), usual="1..1000"),
        placeholder="KG_M2",
        help="Mass over area and drag coefficient, for targets that have no area. Default: by B*.",
        none="none",
        scope="tour",
    ),
    Option(
        name="minimize",
        field="minimize",
        kind=Choice(("dv", "propellant", "time", "default")),
        placeholder="WHAT",
        help="dv, propellant, or time: end as soon as --budget, --propellant or --thrust allows. "
        "Default: propellant when towing with a spacecraft, else dv.",
        scope="tour",
    ),
)

_SINGLE_TARGETS = (
    Option(
        name="attributes",
        field="attributes",
        kind=File("attributes"),
        placeholder="FILE",
        help="A table of id and any of value, mass_kg, stay, earliest, latest and required. "
        "Repeat it for several; the later one wins, cell by cell.",
        repeats=True,
        scope="tour",
        method="default",
    ),
    Option(
        name="value",
        field="value",
        kind=Text(words=VALUE_MEASURES),
        placeholder="WHAT",
        help="What each object is worth: risk, an index of its danger to low orbit; mass; or any "
        "column of the table or of --attributes. Default: the column 'value'.",
        none="none",
        scope="choice",
        method="default",
    ),
    Option(
        name="require",
        field="require",
        kind=Ids(),
        placeholder="ID,ID",
        help="These must be visited.",
        scope="choice",
        method="default",
    ),
    Option(
        name="exclude",
        field="exclude",
        kind=Ids(),
        placeholder="ID,ID",
        help="These must not.",
        scope="choice",
    ),
)

_ALLOWANCES = (
    Option(
        name="stay-dv",
        field="stay_dv_km_s",
        kind=Number("km/s", Bounds(most=10), needs_unit=True),
        placeholder="M_S",
        help="For approach and capture at each target, with its unit, such as 15m/s.",
        method="default",
    ),
    Option(
        name="margin",
        field="margin_percent",
        kind=Number("%", Bounds(most=1000), usual="0.5..100"),
        placeholder="PERCENT",
        help="Is added to all ΔV when the propellant is sized.",
        method="default",
    ),
    Option(
        name="ballistic",
        field="ballistic_kg_m2",
        kind=Number("kg/m²", above_zero(), usual="1..1000"),
        placeholder="KG_M2",
        help="The chaser's mass over its area and drag coefficient, for cancelling drag.",
        none="none",
        method="default",
    ),
)

_LIMITS_AND_MODELS = (
    Option(
        name="max-leg",
        field="max_leg_days",
        kind=Duration("days", above_zero(), usual="1h..5y"),
        placeholder="T",
        help="Most time from one arrival to the next.",
        none="none",
        scope="tour",
    ),
    Option(
        name="min-leg",
        field="min_leg_days",
        kind=Duration("days", Bounds(least=0, most=MAX_DURATION_DAYS), usual="0..1y"),
        placeholder="T",
        help="Least time of a flight to an object, from departure to arrival.",
        none="none",
        scope="tour",
        method="default",
    ),
    Option(
        name="min-altitude",
        field="min_altitude_km",
        kind=Number("km", Bounds(least=_EARTH_CENTRE_KM), usual="0..50000km"),
        placeholder="KM",
        help="Lowest periapsis altitude of any arc, in km; 'none' lifts the limit. Default: 200, "
        "and 400 for TLEs and OMMs.",
        none="none",
    ),
    Option(
        name="max-burns",
        field="max_burns",
        kind=Count(Bounds(least=2)),
        placeholder="N",
        help="Most burns on a leg.",
        none="none",
    ),
    Option(
        name="two-body",
        field="two_body",
        kind=Switch(),
        help="Move a table of Keplerian elements without J2, J3 and J4.",
    ),
    Option(
        name="gravity",
        field="gravity",
        kind=Choice(("two-body", "j2", "j2-j4", "deep-space", "lunisolar")),
        placeholder="NAME",
        help="two-body, j2, j2-j4, deep-space, which adds Sun, Moon and tesserals, or lunisolar, "
        "with zonals to J14, Sun, Moon and their tide. Default: "
        "deep-space for high orbits, lunisolar beside a forecast, else as suits the file.",
        none="default",
    ),
    Option(
        name="propagator",
        field="propagator",
        kind=Choice(("semi-analytic", "sgp4")),
        placeholder="NAME",
        help="How TLEs and OMMs move: semi-analytic, a forecast for months and years, or sgp4. "
        "Default: semi-analytic in low orbit.",
        none="default",
    ),
    Option(
        name="solar-activity",
        field="solar_activity",
        kind=Activity(),
        placeholder="LEVEL",
        help="What the air follows, for a forecast and for drag: a low, mean or high solar cycle, "
        "a number for a constant F10.7, or a space weather file from CelesTrak. Default: mean.",
        none="default",
    ),
    Option(
        name="keep-station",
        field="keep_station",
        kind=Switch(),
        help="Hold each geostationary object at the longitude of its elements, as its operator "
        "does. Other objects are left out.",
    ),
)

_PLANNER = (
    Option(
        name="method",
        field="method",
        record="Settings",
        kind=Choice(("default", "published")),
        placeholder="NAME",
        help="default, or published: the method of AAS 19-701 as printed.",
    ),
    Option(
        name="effort",
        field="effort",
        record="Settings",
        kind=Number(None, above_zero(1000)),
        placeholder="X",
        help="Scales the work of the default method. Default: 1.",
    ),
    Option(
        name="bound",
        field="bound",
        record="Settings",
        kind=Switch(),
        help="Also find a lower bound under the estimate, and the plan's gap to it.",
        scope="tour",
    ),
    Option(
        name="seed",
        field="seed",
        record="Settings",
        kind=Count(Bounds(most=2**63)),
        placeholder="N",
        help="The same seed gives the same plan. Default: 0.",
    ),
    Option(
        name="time-limit",
        field="time_limit_s",
        record="Settings",
        kind=Duration("s", above_zero(), usual="0..2h"),
        placeholder="T",
        help="Stop after this time, such as 90s, with the best verified plan so far.",
        none="none",
    ),
    Option(
        name="workers",
        field="workers",
        record="Settings",
        kind=Count(Bounds(least=1, most=1024)),
        placeholder="N",
        help="Cores to use. Default: all.",
        none="all",
    ),
)

_PUBLISHED_METHOD = (
    Option(
        name="grid",
        field="grid",
        record="Settings",
        kind=Count(Bounds(least=1, most=100)),
        placeholder="D",
        help="Time steps per target. Default: 3.",
        scope="tour",
        method="published",
    ),
    Option(
        name="cap",
        field="cap",
        record="Settings",
        kind=Count(Bounds(least=1)),
        placeholder="M",
        help="The paper's M: a longer leg is charged as one of M steps.",
        none="none",
        scope="tour",
        method="published",
    ),
    Option(
        name="search",
        field="search",
        record="Settings",
        kind=Choice(("anneal", "exact", "milp")),
        placeholder="NAME",
        help="Solver for order and epochs: anneal (default), exact or milp.",
        scope="tour",
        method="published",
    ),
    Option(
        name="cooling",
        field="cooling",
        record="Settings",
        kind=Choice(("geometric", "logarithmic")),
        placeholder="NAME",
        help="Cooling of the annealer: geometric (default) or logarithmic.",
        scope="tour",
        method="published",
    ),
    Option(
        name="refine",
        field="refine",
        record="Settings",
        kind=Choice(("none", "fixed", "free")),
        placeholder="STAGE",
        help="Stage to stop after: none, fixed or free (default).",
        method="published",
    ),
)

GROUPS = {
    "Campaign": _CAMPAIGN,
    "Mission": _MISSION,
    "Objects": _OBJECTS,
    "Spacecraft": _SPACECRAFT,
    "Beginning and end": _BEGINNING_AND_END,
    "Towing": _TOWING,
    "Single targets": _SINGLE_TARGETS,
    "Allowances": _ALLOWANCES,
    "Limits and models": _LIMITS_AND_MODELS,
    "Planner": _PLANNER,
    "Published method": _PUBLISHED_METHOD,
}

OPTIONS = {option.name: option for group in GROUPS.values() for option in group}
BY_FIELD = {option.field: option for option in OPTIONS.values()}


def options_of(*records: Record) -> list[Option]:
    """The options whose fields are in these records."""
    return [option for option in OPTIONS.values() if option.record in records]


def options_about(*scopes: Scope) -> list[Option]:
    """The options with one of these scopes."""
    return [option for option in OPTIONS.values() if option.scope in scopes]
