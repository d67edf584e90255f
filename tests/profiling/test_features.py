from datetime import date, timedelta

import numpy as np
import pytest

import microclust_core as mc
from tests.profiling.teams import described, each

TRADES = ["Regional banks", "Steel", "Farms", "Software"]


def test_a_category_has_its_count_share_and_lift_among_those_that_have_a_value():
    trades = each(TRADES, 6)
    trades[:2] = "Steel", " "
    result, (first, *_) = described(6, trade=trades, state=each(["Ohio", "Utah", "Iowa", "NA"], 6))

    assert first.title == "Regional banks, Ohio"
    assert first.profile[0] == mc.Trait("trade", "Regional banks", 4, 5, 0.8, 4.6)
    assert result.odd_members()[["member", "value", "usual"]].values.tolist() == [
        [0, "Steel", "Regional banks"]
    ]
    assert result.missing_values()[["member", "property", "usual"]].values.tolist() == [
        [1, "trade", "Regional banks"]
    ]
    assert result.profiles().query("cluster == @first.id")["lift"].tolist() == [4.6, 4]


@pytest.mark.parametrize(
    ("values", "title", "value"),
    [
        ([[f"x{at % 5}", f"tag {at // 8}"] for at in range(80)], "tag 0", "tag 0"),
        ([np.array([at // 8]) for at in range(80)], "0", "0"),
        ([at < 8 for at in range(80)], "p", "true"),
        (each([6021, 3312, 111, 7372, 5, 6, 7, 8, 9, 10], 8), "p 6021", "6021"),
        ([1e6 - at / 2 for at in range(80)], "Very high p", "very high, from 999996"),
        ([date(2001, 1, 1) + timedelta(at) for at in range(80)], "P very early", None),
        (np.arange(80).astype("datetime64[Y]"), "P very early", "very early, up to 1977-01-01"),
        ([f"{2000 + at}-01-31T10:00Z" for at in range(80)], "P very early", None),
        (["Café", "CAFÉ.", "Cafe\u0301", "Café"] * 2 + each("abcdefghi", 8), "Café", "Café"),
        (["a"] * 8 + [1.5, None, True, ["b"], float("inf"), 10**30] * 12, "a", "a"),
    ],
    ids=[
        "lists",
        "arrays",
        "flags",
        "codes",
        "numbers",
        "dates",
        "times",
        "ISO text",
        "spellings",
        "mixed",
    ],
)
def test_every_kind_of_value_can_set_a_cluster_apart(values, title, value):
    _, (first, *_) = described(8, p=values)
    assert (first.title, first.profile[0].count) == (title, 8)
    assert value in (None, first.profile[0].value)


def test_a_number_is_odd_only_on_the_far_side_of_the_median():
    numbers = np.arange(100.0)
    numbers[:2] = 99.5, 40.5
    result, _ = described(10, p=numbers)
    assert result.odd_members()[["member", "value"]].values.tolist() == [[0, "99.5"]]


@pytest.mark.parametrize(
    ("form", "topics"),
    [
        ("The {1} {0} Corp.", ["Savings bank", "Steel", "Dairy", "Software"]),
        ("{1}{0}股份有限公司", ["半导体", "商业银行", "生物制药", "房地产"]),
        ("株式会社{1}{0}", ["ソフトウェア", "自動車部品", "化学", "不動産"]),
        ("{1} {0} लिमिटेड", ["बैंक", "इस्पात", "कपड़ा", "दवाई"]),
        ("شركة {0} {1}", ["مصرف", "نفط", "أدوية", "اتصالات"]),
        ("{1} {0} ООО", ["Банк", "Нефть", "Сталь", "Связь"]),  # noqa: RUF001
    ],
)
def test_the_words_that_a_cluster_shares_are_its_title_in_any_script(form, topics):
    own = [chr(0x5000 + at) if "司" in form or "株" in form else f"n{at}" for at in range(24)]
    _, clusters = described(6, name=list(map(form.format, each(topics, 6), own)))
    assert [cluster.title for cluster in clusters] == topics


def test_without_properties_it_is_the_shared_partners_or_items():
    bought = [
        (f"{group}{n}", f"{group}_{item}") for group in "abcd" for n in range(5) for item in "xyz"
    ]
    baskets = {buyer: [item for b, item in bought if b == buyer] for buyer, _ in bought}
    ends = list(zip(*bought, strict=True))
    for graph, title in (
        (mc.Graph.from_edges(*ends, direction="out"), "Around a_x, a_y"),
        (mc.Graph.from_edges(*ends, two_sided=True), "a_x, a_y"),
        (mc.Graph.from_records(baskets), "a_x, a_y"),
    ):
        (first,) = (k for k in mc.cluster(graph).describe().clusters if "a0" in k.members)
        assert (first.title, [trait.count for trait in first.profile]) == (title, [5, 5, 5])
