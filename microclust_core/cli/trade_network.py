"""Fictional companies for the demo. Supply groups are planted in three signals at once."""

import random
from datetime import date, timedelta
from itertools import combinations
from typing import NamedTuple

_OPENINGS = "Al Bel Cor Dal El Fen Gar Hal Is Jor Kel Lor Mar Nor Or Pel Ros Sel Tor Ul Vel Wen"
_MIDDLES = "a an e er i in o or u um"
_CLOSINGS = "bria dale dex ford gard holm lith mere mont nex quist rith stad thy via wick"
_TRADES = {
    "Cars": ("Motors", "Castings", "Tyres", "Gears", "Glass"),
    "Electronics": ("Circuits", "Optics", "Sensors", "Cables", "Displays"),
    "Food": ("Farms", "Mills", "Dairy", "Bakeries", "Cold Storage"),
    "Building": ("Cement", "Timber", "Steel", "Roofing", "Cranes"),
    "Health": ("Pharma", "Labs", "Devices", "Clinics", "Reagents"),
    "Clothing": ("Yarns", "Dyes", "Weaving", "Apparel", "Leather"),
}
_REGIONS = (
    "Ohio Texas Ontario Jalisco Bavaria Saxony Flanders Lombardy Catalonia Silesia Skåne Wales "
    "Kansai Zhejiang Gujarat Penang Victoria Gauteng Paraná Biobío Anatolia Gyeonggi Java Nairobi"
)
_HUB_TRADES = ("Bank", "Freight", "Insurance", "Power")

_GROUP_SIZES = (7, 18)
_CHANCE_OF_TRADE = 0.7
_CHANCE_OF_SECOND_GROUP = 0.15
_CHANCE_OF_HOME_REGION = 0.85
_HUBS = 8

_FUNDS = ("Capital", "Ventures", "Partners")
_CHANCE_OF_GROUP_FUND = 0.6
_CHANCE_OF_STRAY_FUND = 0.3
_CARRIERS = 16
_CHANCE_OF_GROUP_CARRIER = 0.8
_FIRST_DAY, _DAYS = date(2019, 1, 1), 6 * 365


class Company(NamedTuple):
    ticker: str
    name: str
    sector: str
    region: str = ""


class TradeNetwork(NamedTuple):
    companies: list[Company]
    trades: list[tuple[str, str]]
    groups: list[list[str]]
    since: dict[str, date]
    """The day on which each company began to trade, and got its investors and its carrier."""
    investors: dict[str, list[str]]
    carriers: dict[str, str]


def trade_network(group_count: int = 250, loners: int = 400, seed: int = 0) -> TradeNetwork:
    """Supply groups that overlap, under noise: everyone uses a hub, and trades once at random."""
    rng = random.Random(seed)
    founder = _Founder(rng)
    groups: list[list[str]] = []
    in_one_group: dict[str, list[str]] = {sector: [] for sector in _TRADES}
    for _ in range(group_count):
        sector = rng.choice(list(_TRADES))
        known, size = in_one_group[sector], rng.randint(*_GROUP_SIZES)
        shared = min(
            len(known) // 10, sum(rng.random() < _CHANCE_OF_SECOND_GROUP for _ in range(size))
        )
        old = [known.pop(rng.randrange(len(known))) for _ in range(shared)]
        new = [founder.found(sector, rng.choice(_TRADES[sector])) for _ in range(size - shared)]
        known += new
        groups.append(old + new)
    for sector in rng.choices(list(_TRADES), k=loners):
        founder.found(sector, rng.choice(_TRADES[sector]))
    ordinary = list(founder.companies)
    hubs = [founder.found("Services", _HUB_TRADES[i % len(_HUB_TRADES)]) for i in range(_HUBS)]

    pairs = [p for g in groups for p in combinations(g, 2) if rng.random() < _CHANCE_OF_TRADE]
    pairs += [(ticker, rng.choice(among)) for among in (hubs, ordinary) for ticker in ordinary]
    trades = sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]})
    companies = _settled(founder.companies, groups, rng)
    since = _first_days(list(founder.companies), groups, rng)
    investors, carriers = _investors(ordinary, groups, rng), _carriers(ordinary, groups, rng)
    return TradeNetwork(companies, trades, groups, since, investors, carriers)


def _first_days(tickers: list[str], groups: list[list[str]], rng: random.Random) -> dict[str, date]:
    """A group starts on some day, and its other members join within two years."""
    days: dict[str, int] = {}
    for group in groups:
        start = rng.randrange(_DAYS - 730)
        days = {each: start + max(0, rng.randrange(-730, 730)) for each in group} | days
    return {each: _FIRST_DAY + timedelta(days.get(each, 0)) for each in tickers}


def _investors(
    tickers: list[str], groups: list[list[str]], rng: random.Random
) -> dict[str, list[str]]:
    """Each group has a fund that backs most of it. Funds also back companies at random."""
    funds = [f"{word} {rng.choice(_FUNDS)}" for word in _words(len(groups), rng)]
    held = {t: {rng.choice(funds)} for t in tickers if rng.random() < _CHANCE_OF_STRAY_FUND}
    for fund, group in zip(funds, groups, strict=True):
        for ticker in (each for each in group if rng.random() < _CHANCE_OF_GROUP_FUND):
            held.setdefault(ticker, set()).add(fund)
    return {ticker: sorted(own) for ticker, own in held.items()}


def _carriers(tickers: list[str], groups: list[list[str]], rng: random.Random) -> dict[str, str]:
    """Most of a group ships with one carrier, but so do many other groups."""
    names = [f"{word} Lines" for word in _words(_CARRIERS, rng)]
    carriers = {ticker: rng.choice(names) for ticker in tickers}
    for group in groups:
        name = rng.choice(names)
        carriers |= {each: name for each in group if rng.random() < _CHANCE_OF_GROUP_CARRIER}
    return carriers


def _words(count: int, rng: random.Random) -> list[str]:
    return rng.sample([a + b for a in _OPENINGS.split() for b in _CLOSINGS.split()], count)


def _settled(
    companies: dict[str, Company], groups: list[list[str]], rng: random.Random
) -> list[Company]:
    """Most members of a group are in its region."""
    regions, homes = _REGIONS.split(), dict[str, str]()
    for group in groups:
        region = rng.choice(regions)
        homes = {each: region for each in group if rng.random() < _CHANCE_OF_HOME_REGION} | homes
    return [c._replace(region=homes.get(t) or rng.choice(regions)) for t, c in companies.items()]


class _Founder:
    """Makes up companies, each with a ticker of its own."""

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self.companies: dict[str, Company] = {}

    def found(self, sector: str, trade: str) -> str:
        while True:
            parts = [self._rng.choice(some.split()) for some in (_OPENINGS, _MIDDLES, _CLOSINGS)]
            ticker = (parts[0][:2] + parts[1][0] + parts[2][0] + trade[0]).upper()
            if ticker not in self.companies:
                self.companies[ticker] = Company(ticker, f"{''.join(parts)} {trade}", sector)
                return ticker
