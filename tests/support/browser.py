"""A real browser, which may load nothing but the page."""

import json
import os
import shutil
from contextlib import contextmanager

import pytest

from support.commands import wait_until

needs_chromium = pytest.mark.skipif(
    not (shutil.which("chromium") and shutil.which("chromedriver")), reason="needs Chromium"
)


@contextmanager
def chromium(profile):
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    switches = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking"]
    switches += ["disable-component-update", "disable-sync", "disable-dev-shm-usage", f"user-data-dir={profile}"]
    for switch in [*switches, "window-size=1400,1000", *["no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(f"--{switch}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "localhost,127.0.0.1")
        with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
            browser.set_network_conditions(offline=True, latency=0, throughput=0)
            yield browser


def wait_for_chart(browser):
    wait_until(lambda: browser.find_elements("css selector", "figure[data-ready]"), 30)


@contextmanager
def showing(browser, path):
    """Afterwards, the page must have logged nothing and asked for nothing."""
    browser.get(page := path.as_uri())
    yield
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    assert {each["request"]["url"] for each in sent if each["documentURL"] == page} - {"data:,"} == {page}
