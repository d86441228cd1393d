"""The layouts and headings that worksheets come in."""

import warnings

import pandas as pd
import pytest

from fmea_adapters import rank, read_worksheet
from fuzzybn import FuzzyWarning, InputError


def scores(source, **options):
    return rank(read_worksheet(source, **options))["score"].tolist()


def first_ratings(source, **options):
    sheet = read_worksheet(source, **options)
    return sheet.ratings[0, :, 1].tolist(), sheet.ratings_after[0, :, 1].tolist()


SAMPLES = {
    "two_row_header.xlsx": [126, 108, 40],
    "french_template_first.xlsx": [24, 10],
    "portuguese_cp1252.csv": [90, 80],
    "decoy_columns.csv": [84, 36],
    "no_detection.csv": [15, 6],
    "shifted_rows.csv": [168],
}


@pytest.mark.parametrize(("name", "expected"), SAMPLES.items())
def test_samples(worksheets, name, expected):
    assert scores(worksheets / name, skip_bad_rows=name.startswith("shifted")) == expected


@pytest.mark.parametrize("name", [name for name in SAMPLES if name.endswith(".csv")])
@pytest.mark.parametrize("case", [str, str.upper, str.lower])
def test_samples_saved_otherwise(worksheets, tmp_path, name, case):
    text = case((worksheets / name).read_text("cp1252"))
    own = ";" if ";" in text else ","
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
        for separator in (own, ";", "\t", "|"):
            path = tmp_path / "sheet.txt"
            path.write_bytes(text.replace(own, separator).replace("\n", "\r\n").encode(encoding))
            assert scores(path, skip_bad_rows=name.startswith("shifted")) == SAMPLES[name]


def test_samples_give_their_notices(worksheets):
    with pytest.warns(FuzzyWarning, match="line 3 says 999, not 36"):
        read_worksheet(worksheets / "decoy_columns.csv")
    with pytest.warns(FuzzyWarning, match="severity × occurrence"):
        read_worksheet(worksheets / "no_detection.csv")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for name in list(SAMPLES)[:3]:
            read_worksheet(worksheets / name)


def test_blocks_may_order_their_columns_differently(worksheets):
    assert first_ratings(worksheets / "french_template_first.xlsx") == ([4, 2, 3], [4, 1, 2])


@pytest.mark.parametrize(
    "header",
    [
        "Failure Mode|SEV|OCC|DET",
        "failure_mode|severity_score|occurrence_rating|detectability",
        "FAILUREMODE|S E V|O C C|D E T",
        "Potential Failure Mode(s)|Severity (1-10, 10 = most severe)|Likeliness|Detec- tion",
        "Failure|Severity of Effect|Frequency of Occurrence|Likelihood of Detection",
        "2. Failure Mode (FM) of the Process Step|Severity (S) of FE|Occurence (O) of FC"
        "|Detection (D) of FC/FM",
        "Failure mode|Severity: how bad is the effect?|Probability|Detection difficulty",
        "Failure mode|(S) Severity|(O) Occurrence|(D) Detection",
        "Failure mode|Initial S|Initial O|Initial D",
        "Failure mode|Final severity|Final occurrence|Final detection",
        "Failure mode|How bad is it? (S)|How often? (O)|Detection Control Rating",
        "Risk|Impact|Likelihood|Detectability",
        "Modo de falha|Gravidade|Frequência|Detectabilidade",
        "Modo potencial de fallo|Gravedad|Ocurrencia|Detección",
        "Modo de falla|Índice de severidad|Probabilidad|Probabilidad de no detección",
        "Modes de défaillance|Gravité|Fréquence|Non-détection",
        "Défaillance|G|O|D",
        "Mögliche Fehler|B|A|E",
        "Fehlerart|Bedeutung|Auftretenswahrscheinlichkeit|Entdeckungswahrscheinlichkeit",
        "潜在失效模式|严重度(S)|频度(O)|探测度(D)",
        "Failure Mode 失效模式|Severity 嚴重度|Occurrence 發生度|Detection 難檢度",
    ],
)
def test_headings(header):
    mode, *ratings = header.split("|")
    columns = {"No.": [1], ratings[2]: [2], mode: ["Leak"], ratings[0]: [7], ratings[1]: [3]}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        frame = read_worksheet(pd.DataFrame(columns)).frame
    taken = frame[["failure_mode", "severity", "occurrence", "detection"]]
    assert taken.to_numpy().tolist() == [["Leak", 7, 3, 2]]


def test_chinese_in_its_code_page(csv):
    path = csv(
        "潜在失效模式,严重度,频度,探测度", "密封圈泄漏,7,3,2", "轴承磨损,4,3,2", encoding="gbk"
    )
    assert rank(read_worksheet(path))["failure_mode"].tolist() == ["密封圈泄漏", "轴承磨损"]


@pytest.mark.parametrize(
    "after",
    [
        "Revised Severity,Revised Occurrence,Revised Detection",
        "New S,New O,New D",
        "S',O',D'",
        "S2,O2,D2",
        "Severity after,Occurrence after action,Detection (after)",
        "Post-mitigation severity,Post occurrence,Residual detection",
        "Severity,Occurrence,Detection",
        "Sev,Occ,Det",
    ],
)
def test_ratings_after_action(csv, after):
    path = csv(f"Failure mode,S,O,D,Action,{after}", "Leak,7,5,4,Seal,6,3,2", "Jam,3,3,3,,-,-,-")
    assert first_ratings(path) == ([7, 5, 4], [6, 3, 2])
    ranking = rank(read_worksheet(path))
    assert ranking["change"][0] == 36 - 140
    assert pd.isna(ranking["change"][1])


def test_a_rating_that_is_not_made_again_stays(csv):
    path = csv("Failure mode,S,O,D,Revised O,Revised D", "Leak,7,5,4,2,")
    assert first_ratings(path) == ([7, 5, 4], [7, 2, 4])


def test_an_unreadable_rating_after_action_is_reported_and_the_row_ranked(csv):
    with pytest.warns(FuzzyWarning, match="line 2: occurrence after action .* outside"):
        ranking = rank(read_worksheet(csv("Failure mode,S,O,D,New O,New D", "Leak,7,5,4,22,1")))
    assert "score_after" not in ranking


@pytest.mark.parametrize(
    "header",
    [
        [",Before,,,After,,", "Failure mode,S,O,D,S,O,D"],
        ["Failure mode,Initial rating,,,Action results,,", ",S,O,D,S,O,D"],
        ["Author:,Revised:,3 May,,Page,,", "Failure mode,S,O,D,S,O,D"],
        ["Failure mode,Severity,Occurrence,Detection,S,O,D", ",(1-10),(1-10),(1-10),,,"],
    ],
)
def test_headers_of_two_rows(csv, header):
    assert first_ratings(csv(*header, "Leak,7,5,4,6,3,2")) == ([7, 5, 4], [6, 3, 2])


def test_before_and_after_under_each_criterion(csv):
    path = csv(
        "Failure mode,Severity,,Occurrence,,Detection,",
        ",Before,After,Before,After,Before,After",
        "Leak,7,6,5,3,4,2",
    )
    assert first_ratings(path) == ([7, 5, 4], [6, 3, 2])


def test_header_under_a_legend(xlsx):
    legend = [["Rating", "Severity", "Occurrence", "Detection"]]
    legend += [[n, "high", "low", "remote"] for n in range(10, 0, -1)]
    rows = [*legend, [], ["Failure mode", "S", "O", "D"], ["Leak", 7, 3, 2]]
    ranking = rank(read_worksheet(xlsx(rows, Legend=legend)))
    assert ranking[["score", "source_row"]].to_numpy().tolist() == [[42, 14]]


def test_form_with_groups_merged_headings_and_a_banner(xlsx):
    rows = [
        [
            None,
            "Failure analysis (step 4)",
            *[None] * 3,
            "Risk analysis",
            None,
            None,
            "Optimization",
        ],
        [],
        [
            "1. Process Item",
            "1. Failure Effects (FE)",
            "Severity (S) of FE",
            "2. Failure Mode (FM)",
        ],
        [],
        ["Station 10"],
        ["Press", "Scrap", 8, "Burr", "Worn die", 4, "Gauge", 3, 8, 2, 3],
        [None, None, None, None, "Thick sheet", 2, "Gauge", 3],
    ]
    rows[2] += ["3. Failure Cause (FC)", "Occurrence (O) of FC", "Current Detection Controls (DC)"]
    rows[2] += ["Detection (D) of FC/FM", "Severity (S)", "Occurrence (O)", "Detection (D)"]
    merged = ["B1:E2", "F1:H2", "I1:K2", "A5:K5", *(f"{c}3:{c}4" for c in "ABCDEFGHIJK")]
    ranking = rank(read_worksheet(xlsx(rows, [*merged, *(f"{c}6:{c}7" for c in "ABCD")])))
    assert ranking["score"].tolist() == [96, 48]
    assert ranking["score_after"][0] == 48
    assert ranking["cause"].tolist() == ["Worn die", "Thick sheet"]


def test_blanks_mean_same_as_above(csv):
    path = csv(
        "Item,Failure mode,Effect,S,Cause,O,D",
        "Pump,Leak,Spill,7,Wear,3,2",
        ",,,,Shock,2,5",
        ",,Fire,9,,,",
        ',Jam,Stop,4,"""",2,1',
    )
    with pytest.warns(FuzzyWarning, match="same as above' in lines 3-4"):
        frame = read_worksheet(path).frame
    assert frame.drop(columns="source_row").to_numpy().tolist() == [
        ["Leak", "Wear", "Spill", 7, 3, 2, "Pump"],
        ["Leak", "Shock", "Spill", 7, 2, 5, "Pump"],
        ["Leak", "Shock", "Fire", 9, 2, 5, "Pump"],
        ["Jam", "Shock", "Stop", 4, 2, 1, "Pump"],
    ]


def test_repeated_headers_and_blank_form_rows_are_passed_over(csv):
    path = csv(
        "ID,Failure mode,S,O,D,RPN", "1,Leak,7,3,2,42", "id,FAILURE MODE,s,o,d,rpn", "2,,,,,0"
    )
    sheet = read_worksheet(path)
    assert len(sheet) == 1
    assert "lines 3-4" in sheet.describe()["taken as"].tolist()


def test_a_row_of_totals_is_not_a_failure_mode(csv):
    with pytest.warns(FuzzyWarning, match="totals in line 4"):
        assert scores(csv("Failure mode,S,O", "Total loss,3,2", "Jam,1,1", "Total,4,3")) == [6, 1]


def test_detection_may_head_the_control_and_d_the_rating(csv):
    sheet = read_worksheet(csv("Failure mode,Detection,S,O,D", "Leak,Drip tray,7,3,2"))
    assert sheet.columns["detection"] == "'D' (column E)"
    assert sheet.columns["control"] == "'Detection' (column B)"


def test_a_probability_is_no_rival_to_a_rating(csv):
    assert scores(csv("Failure mode,S,Probability,Occurrence,D", "Leak,7,0.001,3,2")) == [42]


def test_detection_percent_is_read_only_on_request(csv):
    path = csv("Failure mode,Severity,Occurrence,Detection %", "Leak,7,3,100", "Jam,2,2,0")
    with pytest.warns(FuzzyWarning, match="percentages"):
        assert scores(path) == [21, 4]
    with pytest.raises(InputError, match="is a percentage"):
        scores(path, columns={"detection": "Detection %"})
    assert scores(path, reverse_detection=True) == [40, 21]
    with pytest.raises(InputError, match="is a percentage"):
        scores(csv("Failure mode,S,O,Detection", "Leak,7,3,9%"))


def test_other_scales(csv):
    assert scores(csv("Failure mode,S (0-100),O (0-100),D (0-5)", "Leak,70,30,0")) == [0]
    path = csv("Failure mode,S,O,D", "Leak,70,30,2")
    assert scores(path, rating_range=(0, 100)) == [4200]
    with pytest.raises(InputError, match=r"(?s)70 is outside .*--rating-range"):
        scores(path)
    with pytest.raises(InputError, match="7 is outside the scale of 1 to 5"):
        scores(csv("Failure mode,Severity (1-5),O,D", "Leak,7,3,2"))


def test_the_user_may_name_columns(csv):
    path = csv("Title", "Kejadian,Dampak,Peluang,Deteksi", "Bocor,7,3,2")
    with pytest.raises(InputError, match="found no header"):
        scores(path)
    named = {"severity": "dampak", "occurrence": "Peluang", "detection": "column D"}
    assert scores(path, columns=named) == [42]
    assert scores(path, columns={"s": "B", "o": "C"}, header_row=2) == [21]


@pytest.mark.parametrize("header", [0, None])
def test_a_frame_read_by_pandas_gives_the_same(worksheets, header):
    frame = pd.read_excel(worksheets / "french_template_first.xlsx", "AMDEC", header=header)
    assert scores(frame) == [24, 10]
    frame = pd.read_excel(worksheets / "two_row_header.xlsx", header=header)
    assert scores(frame) == [126, 108, 40]


def test_a_column_that_was_not_taken_keeps_out_of_its_role(csv):
    sheet = read_worksheet(csv("Failure mode,cause,S,O", "Leak,x,7,3"), columns={"cause": None})
    assert "cause" not in sheet.frame
    assert sheet.frame["cause (column B)"].tolist() == ["x"]


def test_other_columns_are_carried(csv):
    path = csv("Part no,Failure mode,S,O,D,Cost,score,", "007,Leak,7,3,2,12.5,old,note")
    row = rank(read_worksheet(path)).iloc[0]
    carried = row[["Part no", "Cost", "score", "score (sheet)", "column H", "source_row"]]
    assert carried.tolist() == ["007", 12.5, 42, "old", "note", 2]
