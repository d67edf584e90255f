"""A small company graph in which every relation goes through other nodes."""

INVESTORS = "<-[:FUNDED]-(round:Round)<-[:JOINED]-(:Investor)"
SIGNALS = {
    "investors": {"path": INVESTORS},
    "payments": {"path": "-[:SENT]->(:Payment)-[:TO]->(:Company)"},
    "phone": {"property": "phone"},
    "city": {"path": "-[:BASED_IN]->(:City)"},
}
SECTOR = {"path": "-[:IN_SECTOR]->(:Sector)", "property": "name", "as": "sector"}
SOURCE = {"key": "tag", "relationships": None, "signals": SIGNALS, "describe": [SECTOR]}
BACKED = [[f"{fund}{n}" for n in range(5)] for fund in "ab"]
PAYING, CALLING = [f"p{n}" for n in range(4)], [f"t{n}" for n in range(3)]
CLUSTERS = [*BACKED, PAYING, CALLING]
STRANGERS = [f"s{n}" for n in range(30)]


def fill(neo4j, tenant="north"):
    """Those of `a` were funded in 2010 and those of `b` in 2012. All are in one city."""
    neo4j.rows(
        """CREATE (city:City {name: 'Lyon'})
        WITH * UNWIND $tags AS tag
        CREATE (c:Company {tag: tag, ticker: tag, tenant: $tenant})-[:BASED_IN]->(city)
        SET c.phone = CASE left(tag, 1) WHEN 't' THEN '555 0100' WHEN 's' THEN 'n/a' END
        MERGE (sector:Sector {name: CASE left(tag, 1) WHEN 'a' THEN 'Biotech' ELSE 'Retail' END})
        CREATE (c)-[:IN_SECTOR]->(sector)""",
        tags=[tag for own in (*CLUSTERS, STRANGERS) for tag in own],
        tenant=tenant,
    )
    neo4j.rows(
        """UNWIND [['a', 'Alder', 2010], ['a', 'Ash', 2010], ['b', 'Birch', 2012]] AS fund
        MERGE (i:Investor {name: fund[1]})
        WITH * MATCH (c:Company {tenant: $tenant}) WHERE c.tag STARTS WITH fund[0]
        CREATE (i)-[:JOINED]->(:Round {date: date({year: fund[2]})})-[:FUNDED]->(c)""",
        tenant=tenant,
    )
    neo4j.rows(
        """MATCH (a:Company {tenant: $tenant}), (b:Company {tenant: $tenant})
        WHERE a.tag STARTS WITH 'p' AND b.tag STARTS WITH 'p' AND a.tag < b.tag
        CREATE (a)-[:SENT]->(:Payment)-[:TO]->(b)""",
        tenant=tenant,
    )
