"""Check report.html in Chromium. scripts/check-report runs this."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

MARKUP = "</td><script>document.title='ran'</script><b>&amp;\"'"
LONG_NAME = "a_name_with_no_place_to_break_" * 4
SCENARIO = {
    "duration": 4,
    "trials": 40,
    "parameters": {"m": "uniform(1, 2)", "drag": "uniform(0, 1)"},
    "plant": {"mass": "m", "disturbance": "3*sin(q1) - drag*dq1 + 1000*step(m - 1.9)*q1"},
    "initial": {"q": "uniform(0, 1)"},
    "reference": "sin(t)",
    "learner": {"type": "none"},
    "requirements": {"tracking_rms": 0.5},
    "tune": {"evaluations": 12},
    "cases": {MARKUP: {}, LONG_NAME: {"controller.kp": 9}, "mild": {"plant.disturbance": "drag"}},
}
COMMANDS = {
    "trials": [],
    "tune": ["--case", "mild"],
    "stress": ["--case", MARKUP, "--budget", "60"],
}
SECTIONS = [
    "Comparison",
    "Requirements",
    "Influences",
    "Worst trials",
    "Figures",
    "How to repeat it",
]


def browse(page, report, stem):
    """Check what every report owes its reader, and return its text on screen and in print."""
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(report.as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    assert not complaints, complaints
    assert page.locator("script, b, a, link, iframe").count() == 0
    assert page.locator("h1 + .verdict").count() == 1
    assert page.evaluate("document.images.length > 0")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
    for width in (1200, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.screenshot(path=f"{stem}-{width}.png", full_page=True)
    text = page.inner_text("body")

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 800})  # A4 within its margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    page.pdf(
        path=f"{stem}.pdf",
        format="A4",
        margin=dict.fromkeys(("left", "right", "top", "bottom"), "15mm"),
    )
    return text, subprocess.check_output(["pdftotext", f"{stem}.pdf", "-"], text=True)


def main(skysim, folder):
    scenario = folder / "<i>plant & co.yaml"
    scenario.write_text(json.dumps(SCENARIO))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for command, flags in COMMANDS.items():
            run = [skysim, command, scenario.name, *flags, "--out", command, "--force", "--quiet"]
            subprocess.run(run, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            alone = Path(shutil.copy(folder / command / "report.html", folder / f"{command}.html"))
            page = browser.new_page(offline=True)
            text, printed = browse(page, alone, folder / command)
            assert scenario.name in page.title()
            assert "How to repeat it" in printed
            if command == "trials":
                assert MARKUP in text
                headings = page.locator("h2").all_inner_texts()
                assert [heading for heading in headings if heading in SECTIONS] == SECTIONS
            print(f"{command}: the report stands alone, fits a phone and prints")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve())
