"""The pages in headless Chromium, opened from the disk with every host name unresolvable."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from tests.report.conftest import MARKUP, ODD_COMMANDS, SCRIPT

BROWSERS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
A4_WIDTH = 680  # pixels between the margins
LINES = [*ODD_COMMANDS, "fuzzybn whatif electrician"]

# A page may run no script, so another one looks at it through a frame.
INSPECTOR = """<meta charset="utf-8"><pre></pre><script>
onload = () => document.querySelector("pre").textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(({contentDocument: page, contentWindow: view}) => {
    const all = selector => [...page.querySelectorAll(selector)];
    const sticksOut = text => {
      const a = text.getBoundingClientRect(), b = text.closest("svg").getBoundingClientRect();
      return a.left < b.left - 2 || a.right > b.right + 2
        || a.top < b.top - 2 || a.bottom > b.bottom + 2;
    };
    return {
      title: page.title,
      fetched: view.performance.getEntriesByType("resource").length,
      foreign: all("script, img, td b, svg b").length,
      tooWide: all("html, .table").filter(box => box.scrollWidth > box.clientWidth + 1)
        .map(box => box.innerText.slice(0, 40)),
      brokenNumbers: all(".number").filter(number => number.getClientRects().length > 1).length,
      plotHeights: all("figure svg").map(plot => plot.getBoundingClientRect().height),
      labels: all("svg text").map(text => text.textContent),
      cutOff: all("svg text").filter(sticksOut).map(text => text.textContent),
    };
  }));
</script>"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        if os.environ.get("FUZZYBN_REQUIRE_BROWSER"):
            pytest.fail(f"no browser was found; tried {', '.join(BROWSERS)}")
        pytest.skip("needs Chromium or Chrome")
    options = [
        "--headless",
        "--disable-gpu",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--no-sandbox",  # it cannot start in a container, and the pages are our own
        f"--user-data-dir={tmp_path_factory.mktemp('profile')}",
    ]

    def browser(page, *more):
        command = [program, *options, *more, page.as_uri()]
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()

    return browser


@pytest.fixture(scope="module")
def seen(browser, folder, report):
    frames = (
        f'<iframe width={A4_WIDTH} src="{report(line).path.name}"></iframe>' for line in LINES
    )
    (folder / "inspector.html").write_text(INSPECTOR + "".join(frames), encoding="utf-8")
    dom = browser(
        folder / "inspector.html",
        "--allow-file-access-from-files",
        "--hide-scrollbars",
        "--dump-dom",
    )
    found = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom, re.S)[1]))
    return dict(zip(LINES, found, strict=True))


@pytest.mark.parametrize("line", LINES)
def test_a_page_opens_offline_and_fits_a_sheet_of_paper(line, seen):
    page = seen[line]
    assert (page["fetched"], page["foreign"], page["tooWide"], page["cutOff"]) == (0, 0, [], [])
    assert not page["brokenNumbers"]
    assert page["plotHeights"] and all(60 < height < 1000 for height in page["plotHeights"])


@pytest.mark.parametrize("line", ODD_COMMANDS)
def test_users_text_is_shown_and_not_run(line, seen):
    assert any(MARKUP in label for label in seen[line]["labels"])
    assert seen[line]["title"].startswith(SCRIPT if ".json" in line else line.split()[2])


def test_a_page_prints_with_the_answer_on_the_first_sheet(browser, report, tmp_path):
    pdf = tmp_path / "page.pdf"
    browser(report("fuzzybn whatif electrician").path, f"--print-to-pdf={pdf}")
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) <= 5
    if not shutil.which("pdftotext"):
        pytest.skip("it printed, but reading the sheets needs pdftotext")
    text = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, check=True).stdout.decode()
    sheets = [" ".join(sheet.split()) for sheet in text.split("\f")]
    assert "most plausibly 0.0961" in sheets[0]
    # A plot stays on the sheet of its title.
    assert any("How plausible each" in sheet and "upset: 0.276" in sheet for sheet in sheets)
