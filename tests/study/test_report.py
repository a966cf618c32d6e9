"""The published files, and the page in a real browser."""

from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from mpscp_mzn.study.report import FILES, write_report
from mpscp_mzn.study.report.findings import findings_of
from mpscp_mzn.study.report.markup import latex, markdown
from mpscp_mzn.study.report.table import Table
from mpscp_mzn.study.store import Study
from tests.browser import chromium_page
from tests.study.studies import HOSTILE, csv_rows, row

SCRIPT = "</script><script>document.title='run'</script>"
ROWS = [
    row("n-100", seconds=9.5, nodes=100, bound_from="presolve", proved_by="built-in"),
    row("n-100", SCRIPT, "failed", nodes=100, error=f"No solver {SCRIPT}"),
    row(HOSTILE, seconds=10.5, bound_from="solver"),
    row(HOSTILE, "$\\bad$", total_power=200.0, seconds=100.0, bound_from="solver"),
    row("n-20\u202e", status="feasible", seconds=60.0, nodes=20, gap=0.5, lower_bound=50.0),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write_report(folder, findings_of(Study(ROWS, len(ROWS))))
    return folder


def test_the_page_stands_alone_sorts_filters_and_keeps_text_as_text(folder, tmp_path):
    alone = tmp_path / "alone.html"
    alone.write_bytes((folder / "report.html").read_bytes())
    requests, complaints = [], []
    with chromium_page() as page:
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: complaints.append(error))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(alone.as_uri())

        def column(number):
            return page.locator(f"#runs tbody tr:visible td:nth-child({number})").all_inner_texts()

        assert page.title() == "Solver comparison"
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True, True]
        assert column(1) == ["n-100", "n-100", HOSTILE, HOSTILE, "n-20\\u202e"]
        assert HOSTILE in page.get_by_role("alert").inner_text()
        assert f"No solver {SCRIPT}" in page.locator("#errors").inner_text()
        assert f"{SCRIPT} strong" in page.get_by_label("Summary").inner_text()
        assert "In 1 of 3 solved runs the proof was built-in" in page.inner_text("body")

        page.get_by_role("button", name="Seconds").click()
        assert column(5) == ["9.50", "10.50", "60.00", "100", ""]
        page.keyboard.press("Enter")
        assert column(5) == ["100", "60.00", "10.50", "9.50", ""]
        page.get_by_role("button", name="Instance").click()
        assert column(1)[2:] == ["n-20\\u202e", "n-100", "n-100"]
        page.get_by_role("searchbox").fill("CBC optimal")
        assert column(5) == ["10.50", "9.50"]
    assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]
    assert complaints == []


def test_a_spreadsheet_finds_no_formula_in_the_csv(folder):
    assert csv_rows(folder)[2]["instance"] == f"'{HOSTILE}"


@pytest.mark.parametrize("name", ["cactus.svg", "scaling.svg"])
def test_plots_name_each_configuration_in_plain_text(folder, name):
    texts = set(ElementTree.parse(folder / name).getroot().itertext())
    assert {"cbc strong", "$\\bad$ strong", "time limit"} <= texts


def test_markdown_shows_the_text_it_was_given():
    text = f"{HOSTILE} *a* `b` ~~c~~ [d](e) &amp;"
    source = markdown([Table("Title", ["Name", "Time"], [[text, "> 1"]])])
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(source)
    pieces = [piece for token in tokens for piece in token.children or []]
    assert [piece.content for piece in pieces] == ["Title", "Name", "Time", text, "> 1"]


def test_latex_has_no_command_of_the_users():
    source = latex([Table("Title", ["Name", "Time"], [[r"[x] \input{a_b} 5% & $#~^", "> 1"]])])
    assert (
        r"{[}x] \textbackslash{}input\{a\_b\} 5\% \& \$\#\textasciitilde{}\textasciicircum{}"
        r" & \textgreater{} 1 \\"
    ) in source.splitlines()


def test_a_study_stopped_before_its_first_result_still_reports(tmp_path):
    write_report(tmp_path, findings_of(Study([], 4)))
    assert {file.name for file in tmp_path.iterdir()} == set(FILES)
    for name in ("report.html", "tables.md", "tables.tex"):
        assert "0 of 4 runs have finished" in (tmp_path / name).read_text(encoding="utf-8")


def test_unequal_machines_and_versions_are_pointed_out():
    rows = [row(name, hardware=name, solver_version=name, bound_from="solver") for name in "ab"]
    hardware, versions = findings_of(Study(rows, 2)).cautions
    assert "different hardware" in hardware
    assert "different versions" in versions
    assert findings_of(Study(rows[:1], 1)).cautions == []
