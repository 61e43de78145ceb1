"""A real dashboard on loopback, and a real Chromium to drive it."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_MS = 120_000


def find_chromium():
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def dashboard(home, **environment):
    """Yields the address of a dashboard that keeps its data in `home`."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    start = f"from stgp_app.launcher import launch; launch(port={port}, open_browser=False)"
    Path(home).mkdir(parents=True, exist_ok=True)
    with (Path(home) / "server.log").open("ab") as log:
        server = subprocess.Popen(
            [sys.executable, "-c", start],
            cwd=home,
            env=os.environ | {"STGP_HOME": str(home), "PYTHONPATH": str(ROOT)} | environment,
            stdout=log,
            stderr=log,
        )
    try:
        for _ in range(PATIENCE_MS // 50):
            assert server.poll() is None, (Path(home) / "server.log").read_text()
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


@contextmanager
def chromium():
    flags = [
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--enable-unsafe-swiftshader",  # WebGL with no graphics card
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
        try:
            yield browser
        finally:
            browser.close()


def new_tab(browser, *, width=1366, height=768, dark=False):
    """A tab with a session of its own."""
    context = browser.new_context(
        viewport={"width": width, "height": height}, color_scheme="dark" if dark else "light"
    )
    context.set_default_timeout(PATIENCE_MS)
    return context.new_page()


def settle(tab):
    """Wait until the page has run, with no job in progress, and has stayed so for a moment."""
    tab.wait_for_function(
        """() => {
            const app = document.querySelector('[data-testid=stApp]');
            const busy = app?.dataset.testScriptState !== 'notRunning'
                || !document.querySelector('h1')
                || document.querySelector('[data-testid=stProgress], [data-testid=stSkeleton]');
            window.calm = busy ? 0 : (window.calm || 0) + 1;
            return window.calm >= 6 && !(window.calm = 0);
        }""",
        polling=100,
    )


def problems(tab):
    """The text of every error on the page."""
    errors = "[data-testid=stException], [data-testid=stAlertContentError]"
    return tab.locator(errors).all_inner_texts()


def go_to(tab, page):
    """Follow the menu to the page of this title."""
    tab.get_by_test_id("stSidebar").get_by_role("link", name=page).click()
    tab.get_by_role("heading", name=page, level=1).wait_for()
    settle(tab)


def finding(tab):
    """The sentence that the page opens with."""
    return tab.locator(".st-key-answer").first.inner_text().replace("\u00a0", " ")


def start_slider_move(tab, label, key="PageUp"):
    """Press a key on the slider, and have the page time how long its finding takes to change."""
    tab.get_by_role("slider", name=label).focus()
    tab.evaluate(
        """() => {
            const read = () => document.querySelector('.st-key-answer')?.innerText;
            const before = read();
            window.moveMs = null;
            document.addEventListener('keydown', () => {
                const started = performance.now();
                const look = () => read() && read() !== before
                    ? window.moveMs = performance.now() - started : setTimeout(look, 5);
                look();
            }, {once: true, capture: true});
        }"""
    )
    tab.keyboard.press(key)


def finish_slider_move(tab):
    """Milliseconds from the key to the new finding."""
    return tab.wait_for_function("window.moveMs", polling=20).json_value()
