"""Each kind of report, printed on A4 with a browser's default settings, and on a phone."""

import base64
import re
import shutil
from collections import Counter
from contextlib import contextmanager

import numpy as np
import pytest
from firefox import firefox
from matplotlib.colors import to_hex
from report_kinds import ABILENE, KINDS

import ftroute
from ftroute._reports.plots import plot_without_legend

pytestmark = pytest.mark.browser

NUMBER = re.compile(r"\d+(?:[.,]\d+)*%?")
A4_POINTS = 595, 842
WIDTH_ON_A4 = 710
"""In CSS pixels, inside the margins. A browser shrinks a page that is wider, or cuts it."""

# Each row's figures, as the screen shows them.
ROWS = """[...document.querySelectorAll("section tbody tr")].map(
    (row) => [...row.querySelectorAll("td:not(.action)")].map((cell) => cell.textContent))"""

# The chief figure of each table, by how the table's title starts. Any other's is in column two.
CHIEF_COLUMNS = {
    "Worst cases": "stretch",
    "Packets": "stretch",
    "Flows": "outage ms",
    "Outage and delay": "longest outage ms",
    "Expectations": "seen",
    "Missed expectations": "seen",
    "Overview": "worst utilization",
    "Before and after": "cover after",
    "Sets that lose": "lost, cover",
    "Sets that give": "utilization, cover",
    "Each link's worst": "worst, cover",
    "Weak spots": "traffic cut off",
    "Worse after": "what it does",
    "Worse, under": "after",
    "Coverage": "share",
    "Gaps": "loses traffic without",
}


@contextmanager
def opened(browser, path, **options):
    page = browser.new_page(offline=True, **options)
    errors = []
    page.on("pageerror", errors.append)
    page.goto(path.as_uri())
    yield page
    page.close()
    assert not errors


def sheets_of(pdf):
    pdfium = pytest.importorskip("pypdfium2")
    sheets = list(pdfium.PdfDocument(pdf))
    assert all(sheet.get_size() == pytest.approx(A4_POINTS, abs=2) for sheet in sheets)
    return sheets


def text_of(sheet):
    """What lies on a sheet. PDFium's own text may join the figures of two cells."""
    page, text, last = sheet.get_textpage(), "", 0
    for i, character in enumerate(page.get_text_range()):
        left, _, right, _ = page.get_charbox(i, loose=True)
        text += " " * (abs(left - last) > 2) + character * (right < sheet.get_width())
        last = right
    return text


def pixels(sheet, scale=0.3):
    return sheet.render(scale=scale, rev_byteorder=True).to_numpy()[:, :, :3].astype(int)


def check_print(pdf, rows, summary):
    sheets = sheets_of(pdf)
    texts = list(map(text_of, sheets))
    wanted = Counter(x for row in rows for cell in row for x in NUMBER.findall(cell))
    assert wanted
    missing = wanted - Counter(NUMBER.findall(" ".join(texts)))
    assert not missing
    assert re.sub(r"\W", "", summary) in re.sub(r"\W", "", texts[0])
    for number, sheet in enumerate(sheets, 1):
        shades = pixels(sheet).mean(axis=2)
        assert (shades < 100).mean() < 0.05, "it has a dark screen's colours"
        inked = np.flatnonzero((shades < 240).any(axis=1))
        assert number == len(sheets) or inked[-1] > 0.5 * len(shades), "it is half blank"
    return sheets


def key_colours(sheets, words):
    """The colours just left of some words in a legend."""
    for sheet in sheets:
        text = sheet.get_textpage()
        if found := text.search(words).get_next():
            left, bottom, _, top = text.get_charbox(found[0])
            rows = slice(*(round(3 * (sheet.get_height() - y)) for y in (top + 2, bottom - 2)))
            patch = pixels(sheet, 3)[rows, round(3 * (left - 20)) : round(3 * left)]
            return {"#{:02x}{:02x}{:02x}".format(*x) for x in patch.reshape(-1, 3)}
    return set()


def check_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    tables = page.evaluate(
        """[...document.querySelectorAll("section .scroll")].map((box) => {
            const rows = [...box.querySelectorAll("tbody tr")];
            const isShown = (cell) => {
                const own = cell.getBoundingClientRect(), room = box.getBoundingClientRect();
                const button = cell.parentNode.querySelector(".action");
                const right = button ? button.getBoundingClientRect().left : room.right;
                return own.left >= room.left - 1 && own.right <= right + 1;
            };
            const shown = () => [...rows[0].cells].map(
                (_, i) => rows.every((row) => isShown(row.cells[i])));
            const before = shown();
            box.scrollLeft = 10000;
            const headings = [...box.querySelectorAll("th")].map((x) => x.textContent);
            return [box.parentNode.querySelector("h2").textContent, headings, before, shown()];
        })"""
    )
    assert tables
    for title, headings, at_first, when_scrolled in tables:
        chief = [name for start, name in CHIEF_COLUMNS.items() if title.startswith(start)]
        chief = [headings.index(name) for name in chief if title != "Packets lost"]
        assert at_first[chief[0] if chief else min(1, len(at_first) - 1)], title
        assert when_scrolled[0], title


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_opens_with_a_sentence_prints_whole_and_fits_a_phone(browser, tmp_path, kind):
    KINDS[kind](path := tmp_path / "report.html")
    with opened(browser, path, color_scheme="dark") as page:
        rows = page.evaluate(ROWS)
        summary = page.locator("main p").first.text_content()
        assert re.fullmatch(r"[A-Z\d].{80,}\.", summary)
        assert not re.search(r"stretch|hitting|\bf =", summary)

        on_screen = page.inner_html("#map"), page.locator("#map").bounding_box()
        sheets = check_print(page.pdf(format="A4"), rows, summary)
        assert (page.inner_html("#map"), page.locator("#map").bounding_box()) == on_screen
        if kind == "route":
            assert "#ffc533" in key_colours(sheets, "recovery link")
        check_phone(page)

        page.emulate_media(media="print")
        page.set_viewport_size({"width": WIDTH_ON_A4, "height": 1000})
        edges = "tables => tables.map((x) => x.getBoundingClientRect().right)"
        assert max(page.locator("table").evaluate_all(edges)) <= WIDTH_ON_A4


def test_a_comparison_marks_its_winners_and_its_keys_are_its_lines(browser, tmp_path):
    graph, path = ftroute.load_topology(ABILENE), tmp_path / "report.html"
    drills = ftroute.compare(graph, ["cover", "fcp", "none", "ecmp"], failures=1, packets=60)
    ftroute.write_report(drills, path, graph)
    with opened(browser, path, color_scheme="dark") as page:
        marks = page.evaluate(
            """[...document.querySelectorAll("section :is(.wins, .ties)")].map((x) => [
                x.parentNode.cells[0].textContent,
                x.closest("table").rows[0].cells[x.cellIndex].textContent,
                getComputedStyle(x.firstChild, "::before").content[1],
            ])"""
        )
        keys = page.locator(".lines path").evaluate_all(
            "x => x.map((y) => ['stroke', 'stroke-dasharray'].map((z) => y.getAttribute(z)))"
        )
        assert "Failure-Carrying Packets" in page.text_content("section:has-text('The schemes')")
    delivery = [(name, sign) for name, heading, sign in marks if heading == "delivered"]
    assert delivery == [("cover", "\u2606"), ("fcp", "\u2606")]
    assert ["none", "mean header", "\u2605"] in marks
    assert "ecmp" not in [name for name, _, _ in marks]

    lines = plot_without_legend(drills, "stretch").axes[0].lines
    for (colour, dashes), line in zip(keys, lines, strict=True):
        lengths = [float(x) / 2 for x in dashes.split() if x != "none"]
        assert colour == to_hex(line.get_color())
        assert lengths == list(line._unscaled_dash_pattern[1] or ())


def test_firefox_prints_the_widest_report_whole(tmp_path):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("Firefox is not installed")
    KINDS["compare"](path := tmp_path / "report.html")
    dark = {"layout.css.prefers-color-scheme.content-override": 0}
    with firefox(program, tmp_path / "profile", dark) as send:
        send("Navigate", url=path.as_uri())
        script = f"return [{ROWS}, document.getElementById('summary').textContent]"
        rows, summary = send("ExecuteScript", script=script, args=[])
        pdf = send("Print", page={"width": 21, "height": 29.7}, shrinkToFit=False)
    sheets = check_print(base64.b64decode(pdf), rows, summary)
    assert "#ffc533" in key_colours(sheets, "recovery link")
