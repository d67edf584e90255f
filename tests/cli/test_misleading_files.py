"""Files that would give a wrong graph if they were taken as they seem, and their right reading."""

import gzip
import json
import subprocess
import sys
from itertools import combinations, product

import openpyxl
import pandas as pd
import pytest

TEAMS = (["ash", "birch", "cedar", "dill"], ["elm", "fir", "gum", "hazel"])
PAIRS = [pair for team in TEAMS for pair in combinations(team, 2)]
NUMBERED = [pair for team in ("1234", "5678") for pair in combinations(team, 2)]
SEATS = [*product("123", "123"), *product("456", "456")]


def lines(rows, header=None, between=",", end="\n"):
    return "".join(between.join(map(str, row)) + end for row in [*filter(None, [header]), *rows])


@pytest.fixture
def cluster(microclust, tmp_path, monkeypatch):
    """Saves each text or bytes that is given by name. Gives the clusters, and the messages."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content.encode() if type(content) is str else content)
        outcome = microclust("-q", "cluster", *arguments, "--format", "jsonl")
        found = sorted(json.loads(line)["members"] for line in outcome.out.splitlines())
        return found if outcome.status == 0 else outcome.status, outcome.err

    return run


@pytest.mark.parametrize(
    "text",
    [
        "% bip unweighted\n" + lines(SEATS, between=" "),
        lines(SEATS, [":START_ID(P)", ":END_ID(Q)"]),
    ],
)
def test_a_file_that_says_that_its_ends_differ_has_two_sides(cluster, microclust, text):
    found, said = cluster("seats", seats=text)

    assert (found, "--two-sided" in said) == ([list("123"), list("456")], True)
    assert cluster("seats", "--two-sided") == (found, "")
    assert cluster("seats", "--direction", "out")[0] == 2
    refused = microclust("load", "seats", "--label", "P", "--key", "id", "--type", "SITS")
    assert (refused.status, "would make those one node" in refused.err) == (2, True)


@pytest.mark.parametrize(
    ("header", "doubted"),
    [
        ("director_id,board_id", True),
        ("user,movie", True),
        ("user_id,friend_id", False),
        ("unique_id_l,unique_id_r", False),
        ("source,target", False),
    ],
)
def test_names_of_two_kinds_over_the_same_numbers_draw_a_warning(cluster, header, doubted):
    assert ("--two-sided" in cluster("seats", seats=lines(SEATS, [header]))[1]) == doubted
    assert cluster("seats", "--graph-form", "edge-list")[1] == ""


@pytest.mark.parametrize("header", [["source,target,Rating,time"], None])
def test_negative_rows_that_count_as_ties_draw_a_warning_whose_advice_works(cluster, header):
    rows = [(*pair, 5, 100) for pair in PAIRS] + [(*pair, -2.5, 100) for pair in product(*TEAMS)]
    said = cluster("ratings", ratings=lines(rows, header))[1]

    assert "negative in 16 of the 28 rows" in said
    advice = said[said.index("--weight") :].split()[:4]
    assert cluster("ratings", *advice) == (list(TEAMS), "")


def test_a_negative_longitude_or_a_date_is_no_rating(cluster):
    rows = [(*pair, -71.1, "2026-01-31") for pair in PAIRS]
    assert cluster("places", places=lines(rows, ["source,target,lon,value_date"]))[1] == ""


@pytest.mark.parametrize(
    "header", ["db_l,db_r,unique_id_l,unique_id_r", "sourceType,targetType,sourceId,targetId"]
)
def test_ids_of_several_data_sets_draw_a_warning_whose_advice_works(cluster, header):
    sets = [[("crm", 1), ("erp", 2), ("w:b", 3)], [("crm", 2), ("erp", 3), ("w:b", 1)]]
    rows = [(a[0], b[0], a[1], b[1]) for own in sets for a, b in combinations(own, 2)]
    nodes = lines([(*key, "Name") for own in sets for key in own], ["db,id,name"])
    said = cluster("pairs", pairs=lines(rows, [header]), nodes=nodes)[1]

    advice = said[said.index("--source") :].rstrip(".\n").split()
    right = [["crm:1", "erp:2", "w%3Ab:3"], ["crm:2", "erp:3", "w%3Ab:1"]]
    assert cluster("pairs", *advice) == (right, "")
    assert cluster("pairs", *advice, "--nodes", "nodes", "--key", "db,id") == (right, "")


def test_records_and_vectors_take_keys_of_several_columns(cluster):
    keys = list(product("ab", (1, 2, 3)))
    records = lines([(*key, key[0] + n) for key in keys for n in "xy"], ["db,id,item"])
    vectors = lines(
        [(*k, (k[0] == "a" and 1) or 0, (k[0] == "b" and 1) or 0) for k in keys], ["db,id,x,y"]
    )
    right = [["a:1", "a:2", "a:3"], ["b:1", "b:2", "b:3"]]

    assert cluster("r", "--records", "--key", "db,id", r=records) == (right, "")
    assert cluster("v", "--vectors", "--key", "db,id", v=vectors) == (right, "")


@pytest.mark.parametrize(("first", "second"), [("{}", "{}.0"), ('"""{}"""', '"""{}"""')])
def test_what_a_program_did_to_a_whole_column_is_undone(cluster, first, second):
    rows = [(first.format(a), second.format(b)) for a, b in NUMBERED]
    nodes = lines([(key, "Name") for key in "12345678"], ["Id,Label"])

    found, said = cluster(
        "edges", "--nodes", "nodes", edges=lines(rows, ["a.id,b.id"]), nodes=nodes
    )

    assert (found, "was read like 2." in said) == ([list("1234"), list("5678")], True)


@pytest.mark.parametrize(
    ("key", "variant", "cause"),
    [
        ("4", "4.0", "a decimal point"),
        ("4", "004", "leading zeros"),
        ("x", "X", "letter case"),
        ("x", "'x'", "quotes"),
        ("x", "\uff58", "the width or form of a character"),
        ("x y", "x\xa0y", "an invisible space"),
    ],
)
def test_keys_that_differ_only_in_spelling_are_named_and_can_be_folded(
    cluster, key, variant, cause
):
    rows = [*combinations("123", 2), ("1", key), ("2", variant), ("3", key)]
    edges, nodes = lines(rows, ["source,target"]), lines([(variant, "Name")], ["id,name"])

    assert f"differ only by {cause}" in cluster("edges", edges=edges)[1]
    assert cluster("edges", "--fold-keys") == ([[*"123", key]], "")
    plain = edges.replace(variant, key)
    status, said = cluster("edges", "--nodes", "nodes", edges=plain, nodes=nodes)
    assert (status, cause in said) == (2, True)
    assert cluster("edges", "--nodes", "nodes", "--fold-keys")[1] == ""


def test_items_that_differ_only_in_spelling_are_named_and_can_be_folded(cluster):
    assert "letter case" in cluster("b", "--records", b="tea,jam\nTea,jam\ntea,jam,rye\n")[1]
    assert cluster("b", "--records", "--fold-keys", "--record-threshold", "0.6") == (
        [[1, 2, 3]],
        "",
    )


def test_a_repeated_option_says_which_value_counts(cluster):
    edges = lines(PAIRS, ["source,target"])
    found, said = cluster("edges", "--min-size", "9", "--min-size=3", edges=edges)

    assert found == list(TEAMS)
    assert "--min-size is given more than once, and only its last value, '3', counts." in said
    assert "commas" in cluster("edges", "--source", "2", "--source", "1")[1]


@pytest.mark.parametrize("end", ["\r", "\r\n", "\n"])
def test_a_bad_byte_is_found_on_its_line_whatever_ends_the_lines(cluster, end):
    text = lines(PAIRS, ["source,target"], end=end).encode().replace(b"hazel", b"\x8e\x90\xcc\xa9")
    assert "not UTF-8 on line 10" in cluster("edges", edges=text)[1]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Café Müller", "mac-roman"), ("Café", "cp1252"), ("株式会社", "cp932")]
)
def test_a_macs_line_ends_are_a_sign_of_mac_roman_but_no_proof(cluster, name, encoding):
    text = lines(PAIRS, ["source,target"], end="\r").replace("hazel", name).encode(encoding)
    assert name in [key for members in cluster("edges", edges=text)[0] for key in members]


@pytest.mark.parametrize("ends", [("Vertex 1", "Vertex 2"), ("Firm A", "Firm B")])
def test_a_workbook_with_headings_above_its_headers(cluster, ends):
    book = openpyxl.Workbook()
    nodes = [(key, None, at, 900 - at, 3) for at, key in enumerate([*TEAMS[0], *TEAMS[1]])]
    for title, rows in {
        "Vertices": [(None, "Looks", "Layout"), ("Vertex", "Color", "X", "Y", "Degree"), *nodes],
        "Edges": [(None, None, "Looks", "Other"), (*ends, "Color", "ID"), *PAIRS],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")

    assert cluster("book.xlsx")[0] == list(TEAMS)


def test_parts_are_one_table_when_named_or_in_a_folder(cluster, tmp_path):
    parts = {
        "part-0.csv": lines(PAIRS[:7], between="|").rstrip(),
        "part-1.csv.gz": gzip.compress(lines(PAIRS[7:], between="|").encode()),
        "part-2.csv": "",
        "the_header.csv": ":START_ID(P)|:END_ID(P)\n",
    }

    assert cluster(*parts, **parts) == (list(TEAMS), "")
    assert cluster(".", _SUCCESS="", **{"notes.md": "Some words"}) == (list(TEAMS), "")


def test_parts_may_each_have_the_header_or_be_parquet_but_must_agree(cluster):
    first, second = (
        pd.DataFrame(some, columns=["source", "target"]) for some in (PAIRS[:5], PAIRS[5:])
    )
    turned = second[["target", "source"]]
    for write in (lambda frame: frame.to_csv(index=False), lambda frame: frame.to_parquet()):
        assert cluster("a", "b", a=write(first), b=write(second)) == (list(TEAMS), "")
        status, said = cluster("a", "b", b=write(turned))
        assert (status, "other columns than a" in said) == (2, True)
    assert "several kinds" in cluster(".", **{"c.txt": "x y"})[1]


def test_a_job_file_is_sent_to_refresh(cluster):
    status, said = cluster("job.yaml", **{"job.yaml": "name: x\nsource:\n  label: Company\n"})
    assert (status, "`microclust refresh job.yaml`" in said) == (2, True)


@pytest.mark.parametrize("where", [["--format", "xlsx", "--out", "out"], ["--out", "out"], []])
@pytest.mark.slow
def test_a_full_disk_is_named_without_a_traceback(tmp_path, where):
    """A limit on the size of files is as near as a test gets to a full disk without root."""
    many = [(f"{n}{a}", f"{n}{b}") for n in range(100) for a, b in PAIRS]
    (tmp_path / "edges").write_text(lines(many, ["source,target"]))
    code = (
        "import resource, signal; from microclust_core.cli import main;"
        "signal.signal(signal.SIGXFSZ, signal.SIG_IGN);"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); main()"
    )
    subprocess.run(
        [sys.executable, "-m", "microclust_core", "cluster", "edges", "--out", "warm"],
        cwd=tmp_path,
        capture_output=True,
        check=True,
    )

    with (tmp_path / "printed").open("w") as out:
        command = [sys.executable, "-B", "-c", code, "-q", "cluster", "edges", *where]
        done = subprocess.run(command, cwd=tmp_path, stdout=out, stderr=subprocess.PIPE, text=True)

    (message,) = done.stderr.splitlines()
    assert (done.returncode, "the disk is full" in message) == (1, True)
    assert not list(tmp_path.glob("out/*"))
