import json

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.support.ui import Select
from support.browser import needs_chromium, showing, wait_for_chart
from support.commands import cli, wait_until
from support.shops import ACTIVE, SHOP, SHOP_TEXT

import fjsp_bench as fb

pytestmark = needs_chromium
BARS = ".bars .point path"
JOBS, MACHINES = ["</script>", "<b>x"], ["<i>$a$", "%{x}&amp;", "<!--"]
NAMED = fb.Instance(SHOP.jobs, name="</title><script>alert(1)</script>", job_names=JOBS, machine_names=MACHINES)


def bars(browser):
    return browser.find_elements("css selector", BARS)


def of_each(browser, selector, expression):
    """Finds and reads in one step, as a redrawing between the two would replace the elements."""
    script = f"return Array.from(document.querySelectorAll(arguments[0]), (each) => {expression})"
    return browser.execute_script(script, selector)


def texts(browser, selector):
    return of_each(browser, selector, "each.textContent")


def width(browser):
    return of_each(browser, ".main-svg", "each.getBoundingClientRect().width")[0]


def hovered(browser, bar):
    ActionChains(browser).move_to_element(bars(browser)[bar]).perform()
    wait_until(lambda: texts(browser, ".hovertext"), 10)
    return texts(browser, ".hovertext")[0]


def zoom(browser):
    area = browser.find_element("css selector", ".nsewdrag")
    drag = ActionChains(browser).move_to_element_with_offset(area, -300, 0).click_and_hold()
    drag.move_by_offset(100, 0).move_by_offset(100, 0).release().perform()


def span(browser):
    first, last = browser.execute_script("return document.querySelector('.plot')._fullLayout.xaxis._rl")
    return last - first


def test_hover_pick_and_zoom_with_names_that_look_like_markup(browser, here):
    fb.gantt(fb.Schedule(ACTIVE), "plan.html", instance=NAMED)
    with showing(browser, here / "plan.html"):
        wait_for_chart(browser)
        assert set(texts(browser, ".ytick text")) == set(MACHINES) and "critical path" in texts(browser, ".legendtext")
        label = hovered(browser, 3)
        assert label.startswith("<b>x, step 2") and f"on {MACHINES[ACTIVE[3][2] - 1]}" in label and "critical" in label

        ActionChains(browser).click().perform()
        follow = Select(browser.find_element("name", "job"))
        wait_until(lambda: follow.first_selected_option.text == "<b>x", 10)
        faded = of_each(browser, BARS, "getComputedStyle(each).fillOpacity < 0.5")
        assert faded == [entry[0] != 2 for entry in ACTIVE]

        Select(browser.find_element("name", "rows")).select_by_value("job")
        browser.find_element("name", "path").click()
        assert texts(browser, ".ytick text") == JOBS and "critical path" not in texts(browser, ".legendtext")

        whole = span(browser)
        zoom(browser)
        wait_until(lambda: span(browser) < whole / 3 and len(bars(browser)) < len(ACTIVE), 10)
        browser.find_element("css selector", "[data-title='Show all']").click()
        wait_until(lambda: span(browser) == pytest.approx(whole) and len(bars(browser)) == len(ACTIVE), 10)


def test_the_chart_follows_the_width_of_the_window(browser, here):
    fb.gantt(fb.Schedule(ACTIVE), "plan.html", instance=SHOP)
    with showing(browser, here / "plan.html"):
        wait_for_chart(browser)
        wide = width(browser)
        browser.set_window_size(700, 1000)
        wait_until(lambda: width(browser) < 700 < wide, 10)
        browser.set_window_size(1400, 1000)
        wait_until(lambda: width(browser) == wide, 10)


def test_validate_shows_where(browser, here):
    (here / "shop.fjs").write_text(SHOP_TEXT)
    (here / "bad.json").write_text(json.dumps([*(entry[:4] for entry in ACTIVE[:4]), (2, 3, 1, 5)]))
    assert cli("validate bad.json --instance shop.fjs --gantt bad.html").code == 1
    with showing(browser, here / "bad.html"):
        wait_for_chart(browser)
        assert "violation" in texts(browser, ".legendtext") and "job 2, operation 3" in hovered(browser, 4)


def test_a_notebooks_frame_draws_a_plant_with_its_dates(browser, here):
    run = fb.solve("plant", "dispatch", objective="tardiness")
    (here / "cell.html").write_text(
        f'<meta charset="utf-8"><link rel="icon" href="data:,">{run._repr_html_()}', "utf-8"
    )
    with showing(browser, here / "cell.html"):
        browser.switch_to.frame(0)
        wait_for_chart(browser)
        assert {"setup", "closed", "due"} <= set(texts(browser, ".legendtext"))
        assert run.to_frame().starts_at[0].strftime("%Y-%m-%d %H:%M") in hovered(browser, 0)
        whole = span(browser)
        zoom(browser)
        wait_until(lambda: span(browser) < whole / 3 and 0 < len(bars(browser)) < len(run.schedule.operations), 10)


def test_a_crowded_chart_still_answers_the_pointer(browser, here):
    fb.gantt(fb.solve(fb.generate(300, 10, operations=10), "dispatch"), "plan.html")
    with showing(browser, here / "plan.html"):
        wait_for_chart(browser)
        area = browser.find_element("css selector", ".nsewdrag")
        ActionChains(browser).move_to_element_with_offset(area, -100, 12).perform()
        wait_until(lambda: texts(browser, ".hovertext"), 10)
        assert not bars(browser) and "step" in texts(browser, ".hovertext")[0]
        zoom(browser)
        wait_until(lambda: bars(browser), 10)
