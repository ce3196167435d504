import csv
import io
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ranklib as rl
from ranklib.io import _limits

EXPORTS = Path(__file__).parents[1] / "data" / "exports"
CLEAN = pd.read_csv(EXPORTS / "clean.csv")


@pytest.fixture
def read(tmp_path):
    def read(content, name="f.csv", reader=rl.read_rankings, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return reader(tmp_path / name, **options)

    return read


def assert_clean(data):
    pd.testing.assert_frame_equal(data.to_frame(), CLEAN, check_like=True, check_dtype=False)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("path", sorted(EXPORTS.iterdir()), ids=lambda path: path.name)
def test_every_export_reads_with_no_options(path):
    data = rl.read_rankings(path)
    assert_clean(data)
    assert "Read '" in repr(data)


@pytest.mark.parametrize("path", sorted(EXPORTS.glob("*.csv")), ids=lambda path: path.name)
@pytest.mark.parametrize(
    "encoding, delimiter, before, after",
    [
        ("utf-16", "\t", "", ""),
        ("utf-16-be", ",", "", "\r\n\r\n"),
        ("cp1252", ";", "sep=;\r\n", ";;;;\r\n"),
        ("mac_roman", ",", "Drinks survey, March 2026\n\n", "Exported on 1 March\n"),
        ("cp850", "|", "My survey||||\n", ""),
        ("utf-8-sig", ";", "Exported:;2026-03-01\n", ""),
    ],
)
def test_exports_as_people_save_them(read, path, encoding, delimiter, before, after):
    rows = csv.reader(
        io.StringIO(path.read_text("utf-8-sig")), delimiter=";" if "lime" in path.name else ","
    )
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(
        [f"{cell} " if cell else "" for cell in row] for row in rows
    )
    assert_clean(read((before + out.getvalue() + after).encode(encoding)))


@pytest.mark.parametrize(
    "encoding, names",
    [
        ("cp1251", ["Чай", "Кофе", "Какао"]),
        ("cp1250", ["Herbatą", "Kawał", "Sok żółty"]),
        ("gbk", ["绿茶", "咖啡", "热可可饮料"]),
    ],
)
def test_other_code_pages(read, encoding, names):
    content = f"{','.join(names)}\n1,2,3\n2,1,3\n".encode(encoding)
    assert read(content, encoding=encoding).items == names
    guessed = read(content)
    assert "pass encoding=" in repr(guessed) and guessed.items == names


@pytest.mark.parametrize(
    "text, options, expected",
    [
        ("a,b,c\n1,-99,2\n,1,NA\n", {}, ["a > c", "b"]),
        ("a,b,c\n1,0,2\n0,1,0\n", {"missing": [0]}, ["a > c", "b"]),
        ("a,b,c\nFirst choice,3rd,Rank 2\n2 ,1 (best),third\n", {}, ["a > c > b", "b > a > c"]),
        ("a;b;c\n1;2,5;2,5\n3,0;2,0;1,0\n", {}, ["a > b = c", "c > b > a"]),
        ("a,b,c\n1,2,2\n3,2,1\n", {"recode": True}, ["a > b = c", "c > b > a"]),
        ("a,b,c\n3,2,1\n,3,2\n1,,2\n", {"best": "high"}, ["a > b > c", "b > c", "c > a"]),
        ("Rank (3 = best) [a],Rank (3 = best) [b],Rank (3 = best) [c]\n3,2,1\n", {}, ["a > b > c"]),
        (
            "a,b,c\n90,5,40\n1,2,1\n",
            {"best": "high", "recode": True, "columns": list("abc")},
            ["a > c > b", "b > a = c"],
        ),
        (
            "id,sex,a,b,c,year\n1,1,1,2,3,3\n2,2,3,1,2,1\n3,1,2,3,1,1\n",
            {},
            ["a > b > c", "b > c > a", "c > a > b"],
        ),
        ("None,NA,Count\n1,2,3\n3,1,2\n", {}, ["None > NA > Count", "NA > Count > None"]),
        ("First choice,Second choice\nNone,NA\nNA,tea\n", {}, ["None > NA", "NA > tea"]),
        ("2nd,1st,3rd\nb,a,c\nNA,b,NA\nA,c,NA\n", {}, ["a > b > c", "b", "c > a"]),
        ("1st choice,2nd choice,3rd choice\n3,1,2\n2,3,1\n", {}, ["3 > 1 > 2", "2 > 3 > 1"]),
        ("Rank 1,Rank 2,Rank 3\n3,1,2\n", {"layout": "positions"}, ["3 > 1 > 2"]),
        ("Rank 1,Rank 2,Rank 3\n3,1,2\n", {"layout": "ranks"}, ["Rank 2 > Rank 3 > Rank 1"]),
        ("Wine 1,Wine 2,Wine 3\n3,1,2\n", {}, ["Wine 2 > Wine 3 > Wine 1"]),
        (
            "Gold,Silver\nx,y\ny,z\n",
            {"layout": "positions", "columns": ["Gold", "Silver"]},
            ["x > y", "y > z"],
        ),
        ("order\na > b = c\nc > a\n", {}, ["a > b = c", "c > a"]),
        (
            'id,order,likes\n1,"a, b, c",x;y\n2,"c, a, b",x;z\n3,"b, c, a",y;z\n',
            {},
            ["a > b > c", "c > a > b", "b > c > a"],
        ),
        (
            "id,order\n1,a > b;None;c\n2,c;None;a > b\n",
            {},
            ['"a > b" > None > c', 'c > None > "a > b"'],
        ),
        ("who,drink,mark\nx,a,1\nx,b,2\ny,b,1\ny,a,2\nz,b,1\n", {}, ["a > b", "b > a", "b"]),
        (
            "item,voter,rank\n7,1,2\n8,1,1\n7,2,1\n8,2,2\n7,3,1\n8,3,2\n",
            {"columns": ["voter", "item", "rank"], "layout": "long"},
            ["8 > 7", "7 > 8", "7 > 8"],
        ),
    ],
)
def test_the_kinds_of_file(read, text, options, expected):
    assert read(text, **options).orderings() == expected


def test_several_questions(read):
    text = "Food [x],Food [y],Drink [a],Drink [b],Drink [c],Rate [u],Rate [v],g\n1,2,3,1,2,5,5,k\n2,1,1,2,3,4,2,K\n"
    with pytest.raises(rl.DataError, match="several.*'Food', 'Drink'.*question="):
        read(text)
    data = read(text, question="drink")
    assert data.orderings() == ["b > c > a", "a > b > c"] and data.covariates["g"].tolist() == [
        "k",
        "k",
    ]
    with pytest.raises(rl.DataError, match="several"):
        read("a,b,c,x,y\n1,2,3,2,1\n3,1,2,1,2\n")


def test_counts(read):
    assert read('a,b,Count\n1,2,"1,234"\n2,1,0\n').counts.tolist() == [1234, 0]
    assert read("a,b,n\n1,2,5\n2,1,7\n", counts=False).covariates["n"].tolist() == [5, 7]
    assert len(read("a,b,people\n1,2,5\n2,1,7\n", counts="people")) == 12


@pytest.mark.parametrize(
    "text, message",
    [
        ("Title\n\na,b,c\n1,2,3\n\n1,1,3\n3,2,1\n", r"f.csv: Line 6: \(1, 1, 3\) repeats"),
        ('a,b,c,note\n1,2,3,"two\nlines"\n2,1,3,\n1,2,7,\n', "Line 5, column 'c': rank 7"),
        ("a,b,c\n1,2,3\n2,1,3\n1,x,3\n", "Line 4, column 'b': 'x' is not a rank"),
        ("a,b\n1,2\n2,1\n1,2,9\n", "Line 4 has more cells"),
        ('a,b,g\n1,2,"x\n2,1,y\n', "Line 2: a quotation mark"),
        ("1st,2nd\na,b\nb,a\nb,b\n", "Line 4.*twice"),
        (
            "rater,item,rank\n1,a,1\n1,b,2\n2,a,1\n2,b,2\n3,a,1\n3,a,2\n",
            "Line 7: rater '3' has 'a' twice",
        ),
        ("a,b,count\n1,2,3\n2,1,-1\n", "Line 3.*not a count"),
        ("a,b,count\n1,2,1.000\n", "decimal="),
        ("a,b,count\n1,2,999999999999\n", "too many raters"),
        ("Rank 1,Rank 2,Rank 3\n3,1,2\n", 'layout="ranks" or layout="positions"'),
        ("3,1,2\n1,2,3\n2,3,1\n", 'layout="ranks" or layout="positions"'),
        ('id,order\n1,"3,1,2"\n2,"1,2,3"\n', 'layout="cell"'),
        ("1st,2nd\na,NA\nb,a\n", "missing=.*items="),
        ("name,town\nx,y\nz,w\n", "Found no rankings"),
        ("a,b\n", "no rows"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        ("," * 6000 + "x\n", "too many columns"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_faults_and_ambiguity_are_named(read, text, message):
    with pytest.raises(rl.DataError, match=message):
        read(text)


def test_dropping_is_a_choice_and_is_counted(read):
    data = read("a,b,c,g\n1,2,3,p\n1,1,3,q\n3,2,1,r\n2,1,3,s\n1,x,3,t\n", invalid="drop")
    assert data.covariates["g"].tolist() == ["p", "r", "s"]
    assert "Dropped 2 invalid rows, on these lines: 3, 6." in data.notes


def test_workbooks(read):
    rows = [["My survey"], [], list(CLEAN), *CLEAN.to_numpy().tolist()]
    assert_clean(read(workbook(Notes=[["Read me"]], Data=rows), "f.xlsx"))
    both = workbook(First=[["a", "b"], [1, 2]], Second=rows)
    with pytest.raises(rl.DataError, match="'First', 'Second'.*sheet="):
        read(both, "f.xlsx")
    assert_clean(read(both, "f.xlsx", sheet="second"))


def test_an_inflated_workbook_is_refused_unopened(read):
    content = io.BytesIO(workbook(Data=[["a", "b"], [1, 2]]))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", b" " * 50_000_000)
    with pytest.raises(rl.DataError, match="unpacked workbook"):
        read(content.getvalue(), "f.xlsx")


PREFLIB = "# DATA TYPE: {}\n# NUMBER VOTERS: {}\n" + "".join(
    f"# ALTERNATIVE NAME {i}: {name}\n" for i, name in enumerate(["a: x", "b", "None"], 1)
)


def test_preflib(read):
    data = read(PREFLIB.format("toi", 6) + "3: 2, {1,3}\n2: 3\n1: 1,2,3\n", "f.toi")
    assert data.frequencies().to_dict() == {"b > a: x = None": 3, "None": 2, "a: x > b > None": 1}
    assert data.unranked is None


@pytest.mark.parametrize(
    "kind, body, message",
    [
        ("soc", "1: 1,2", "Line 6.*every alternative"),
        ("soi", "1: {1,2}", "Line 6.*ties"),
        ("toi", "1: 1,1", "Line 6.*twice"),
        ("toi", "1: 1,9", "Line 6.*9 has no name"),
        ("toi", "one: 1", "Line 6.*expected"),
        ("toi", "2: 1", "cut short"),
        ("soc", f"{10**30}: 1,2,3", "too many voters"),
        ("cat", "1: 1", "holds no orders"),
    ],
)
def test_preflib_faults(read, kind, body, message):
    with pytest.raises(rl.DataError, match=message):
        read(PREFLIB.format(kind, 1) + body, "f.soc")


def test_tables(read):
    text = "Results\n Subject ;Rank;score;town;zip\nAda;1st;1,5;Oslo;0150\nBo;2nd;-99;oslo ;0151\n\nCy;;1.234,5;NA;0152\n"
    table = read(text.encode("cp1252"), reader=rl.read_table)
    assert table.index.tolist() == [3, 4, 6] and "'-99' is taken as missing" in str(
        table.attrs["notes"]
    )
    np.testing.assert_equal(
        table[["Rank", "score"]].to_numpy(), [[1, 1.5], [2, np.nan], [np.nan, 1234.5]]
    )
    assert table[["town", "zip"]].to_numpy().tolist() == [
        ["Oslo", "0150"],
        ["Oslo", "0151"],
        ["NA", "0152"],
    ]
    with pytest.raises(rl.DataError, match="Line 3, column 'score': 1.5 is not on the scale"):
        rl.mub.fit(table, "score", m=7)
    unclear = "x;y\n1,234;a\n5;b\n"
    assert "decimal=" in str(read(unclear, reader=rl.read_table).attrs["notes"])
    assert read(unclear, reader=rl.read_table, decimal=",")["x"].tolist() == [1.234, 5]
    assert read(unclear, reader=rl.read_table, decimal=".")["x"].tolist() == [1234, 5]


def test_memory_grows_in_proportion_to_the_raters(read):
    def peak(n):
        rows = np.random.default_rng(0).permuted(np.tile(np.arange(1, 6), (n, 1)), axis=1)
        text = pd.DataFrame(rows, columns=list("abcde")).to_csv(index_label="id")
        tracemalloc.start()
        assert (read(text).ranks == rows).all()
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(100_000) < min(12 * peak(10_000), 100e6)


def test_limits_apply_before_the_ranks_are_laid_out(read, monkeypatch):
    monkeypatch.setattr(_limits, "ITEMS", 3)
    with pytest.raises(rl.DataError, match=r"too many items \(4\)"):
        read("1st,2nd\na,b\nc,d\n")


NAMES = [
    "Tea",
    "Café crème",
    "None",
    "NA",
    "Cocoa, hot",
    'The "usual"',
    "=1+1",
    "<b>",
    "Größe",
    "No. 5 blend",
]


@settings(max_examples=300)
@given(
    items=st.lists(st.sampled_from(NAMES), min_size=3, max_size=6, unique=True),
    layout=st.sampled_from(["ranks", "titled", "positions", "cell", "long"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "xlsx"]),
    delimiter=st.sampled_from(",;\t"),
    title=st.booleans(),
    partial=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_write_mangle_read_compare(
    tmp_path_factory, items, layout, encoding, delimiter, title, partial, seed
):
    rng, p = np.random.default_rng(seed), len(items)
    orders = [items, items[::-1], *(list(rng.permutation(items)) for _ in range(10))]
    orders = [
        order[: rng.integers(2, p + 1)] if partial and i > 1 else order
        for i, order in enumerate(orders)
    ]

    def rank(order, item):
        return (
            rng.choice(["{}", "{}.0", " {} ", "Rank {}"]).format(order.index(item) + 1)
            if item in order
            else rng.choice(["", "-99"])
        )

    header, cells = {
        "ranks": (items, lambda o: [[rank(o, item) for item in items]]),
        "titled": (
            [f"Rank these [{item}]" for item in items],
            lambda o: [[rank(o, item) for item in items]],
        ),
        "positions": (
            [f"Choice {k + 1}" for k in range(p)],
            lambda o: [[*o, *[""] * (p - len(o))]],
        ),
        "cell": (["Your order"], lambda o: [[";".join(o) + ";"]]),
        "long": (["item", "rank"], lambda o: [[item, rank(o, item)] for item in o]),
    }[layout]
    rows = [["id", *header, "year"]]
    for i, order in enumerate(orders):
        rows += [[100 + i, *map(str, row), 1 + i % 3] for row in cells(order)] + [[]] * (
            rng.random() < 0.2
        )
    rows = [["Our little survey"], []] * title + rows
    path = tmp_path_factory.mktemp("mangled") / "file"
    if encoding == "xlsx" and "=1+1" not in items:  # a workbook would take that for a formula
        path.write_bytes(workbook(Data=rows))
    else:
        with path.open("w", encoding=encoding.replace("xlsx", "utf-8"), newline="") as file:
            csv.writer(file, delimiter=delimiter, quoting=rng.choice([0, 1]).item()).writerows(rows)
    data = rl.read_rankings(path)
    np.testing.assert_equal(
        data.select(items).ranks, rl.Rankings.from_orderings(orders, items=items).ranks
    )
    assert sorted(data.items) == sorted(items) and data.covariates["year"].tolist() == [1, 2, 3] * 4
