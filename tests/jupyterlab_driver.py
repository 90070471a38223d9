"""Start `lecturekit lab`, and open it in the system's Chromium."""

import os
import re
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

QUIET_CHROMIUM = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
QUIET_LAB = ["--no-browser", "--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
PATIENCE = 180_000
FINISHED = re.compile(r"\[\d+\]")


@contextmanager
def lab(command, folder, more=()):
    """The address of the running server, and the query that lets a browser in."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    options = [*QUIET_LAB, f"--port={port}", "--ip=127.0.0.1", "--IdentityProvider.token=test"]
    options += more
    homes = {name: str(folder / name) for name in ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"]}
    server = subprocess.Popen([*command, "lab", *options], cwd=folder, env=os.environ | homes)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if server.poll() is not None or probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}", "?token=test"
    finally:
        server.terminate()
        server.wait(60)


@contextmanager
def browser_page(height):
    from playwright.sync_api import expect, sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "This test needs chromium on the PATH."
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM)
        page = browser.new_page(viewport={"width": 1200, "height": height})
        page.set_default_timeout(PATIENCE)
        yield page, expect
        browser.close()


def notebook_in_front(page, path):
    """Found by its tab, because JupyterLab has several ways of hiding the other notebooks."""
    tab = page.locator(f".lm-DockPanel-tabBar .lm-mod-current[title*='{path}']")
    return page.locator(f".jp-NotebookPanel[id='{tab.get_attribute('data-id')}']")


def follow_link(notebook, path):
    notebook.locator(f"a[href*='{path}']").last.click()
    return notebook_in_front(notebook.page, path)


def run_all(notebook, expect):
    page, indicator = notebook.page, notebook.locator(".jp-Notebook-ExecutionIndicator")
    expect(indicator).to_have_attribute("data-status", "idle")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    # A cell that is still running would move the others from under the pointer.
    expect(notebook.locator(".jp-CodeCell .jp-InputPrompt").last).to_have_text(FINISHED)
    expect(indicator).to_have_attribute("data-status", "idle")


def click_into(cell, editor, expect, tries=20):
    """After a run JupyterLab moves the focus late, and can take it back from the next click."""
    for tries_left in reversed(range(tries)):
        editor.click()
        editor.page.wait_for_timeout(500)
        try:
            expect(cell).to_have_class(re.compile("jp-mod-active"), timeout=5000)
            expect(editor).to_be_focused(timeout=5000)
            return
        except AssertionError:
            if not tries_left:
                raise


def run_cell(notebook, expect, containing, retype=None):
    """Each step is confirmed before the next, since JupyterLab moves the focus in its own time."""
    editor = notebook.page.locator(".cm-content", has_text=containing)
    cell = notebook.locator(".jp-CodeCell", has=editor)
    editor, prompt = cell.locator(".cm-content"), cell.locator(".jp-InputPrompt")
    earlier = prompt.inner_text()
    click_into(cell, editor, expect)
    if retype is not None:
        editor.press("ControlOrMeta+a")
        notebook.page.keyboard.insert_text(retype)
        expect(editor).to_have_text(retype)
    editor.press("ControlOrMeta+Enter")
    expect(prompt).not_to_have_text(earlier)
    expect(prompt).to_have_text(FINISHED)
