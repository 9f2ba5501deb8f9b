"""A real UI, in a browser that has never seen MLflow."""

import os
import re
import shutil
import signal
import socket

import psutil
import pytest

import oas
from oas import pipeline, tune
from tests.commands import finish, is_listening, start

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not CHROMIUM and not os.environ.get("OAS_SKIP_NOTHING"), reason="no Chromium on PATH"
    ),
]


@pytest.fixture
def visit():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=quiet)

        def open_link(printed):
            page = browser.new_context(viewport={"width": 1920, "height": 1080}).new_page()
            page.set_default_timeout(90_000)
            page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda request: request.abort())
            page.goto(re.search(r"http://\S+", printed)[0])
            return page

        yield open_link


def column(page, key):
    """From top to bottom."""
    cells = page.locator(f'.ag-cell[col-id="metrics.`{key}`"]')
    cells.first.wait_for()
    return [float(c.inner_text()) for c in sorted(cells.all(), key=lambda c: c.bounding_box()["y"])]


def test_links_show_results(visit, cli, output, monkeypatch):
    monkeypatch.setattr("oas._experiments.store.views._MOST_LISTED", 1)
    cli("switch=hh", "n=50")
    cli("n=2^14")
    with socket.socket() as squatter:
        if not is_listening(5000):
            squatter.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            squatter.bind(("127.0.0.1", 5000))
            squatter.listen()
        ui = start(module="oas.ui")
        try:
            printed = "".join(iter(ui.stdout.readline, "Ctrl-C ends it.\n"))
            [port] = set(map(int, re.findall(r"127\.0\.0\.1:(\d+)", printed)))
            assert port != 5000
            assert printed.count("viewStateShareKey") == 2
            assert column(visit(printed), "n") == [50]  # A view that is off the menu.
            check_the_main_job(visit, cli)
            check_sorting(visit, cli)
            check_a_study_and_the_tuner(visit, cli, output)
            servers = psutil.Process(ui.pid).children(recursive=True)
        finally:
            ui.send_signal(signal.SIGINT)
            assert finish(ui)[1] == ""
    assert not is_listening(port)
    assert not psutil.wait_procs(servers, timeout=5)[1]


def check_the_main_job(visit, cli):
    page = visit(cli("switch=kfail", "n=2^10,2^14", "-m"))
    page.get_by_text("2 matching runs").wait_for()
    stored = oas.load().query("switch == 'kfail'").sort_values("n")
    results = ["evaluations_mean", "evaluations_ci95", "evaluations_per_n", "switch_distance_mean"]
    for key in ["n", "lambda_ga", "k", *results]:
        assert column(page, key) == pytest.approx(stored[key].tolist())
    page.locator('label:has(input[value="CHART"])').click()
    for title in ("log2_n vs. evaluations_per_n", "log2_n vs. switch_distance_mean"):
        page.get_by_text(title).first.wait_for()
    page.locator(".js-plotly-plot .js-line").first.wait_for(state="attached")


def check_sorting(visit, cli):
    page = visit(cli("n=30", "switch.k=10,2,100", "budget=150", "-m"))
    assert column(page, "k") == [2, 10, 100]
    assert len(column(page, "success_rate") + column(page, "ert")) == 6
    with page.expect_response("**/runs/search"):
        page.locator('.ag-header-cell[col-id="metrics.`k`"]').get_by_text("k").click()
    page.wait_for_function(
        """document.querySelector('[row-index="0"] [col-id="metrics.`k`"]')?.innerText == 100"""
    )
    assert column(page, "k") == [100, 10, 2]


def check_a_study_and_the_tuner(visit, cli, output):
    study = "title: Mine\nexperiments: {a: 'n=[8,16]'}\nfigures: {f: {of: a}}"
    (output.parent / "mine.yaml").write_text(study)
    report = visit(cli("mine.yaml", command=pipeline)).frame_locator("iframe")
    assert report.locator("h1").inner_text() == "Mine"
    assert report.locator("img").evaluate("image => image.decode().then(() => image.naturalWidth)")
    page = visit(cli("n=32", "rules=[ga]", "m=[]", command=tune))
    assert len(column(page, "evaluations_per_n")) == 2
