"""The page on a small touch screen and on a laptop, and without a pointer."""

import pytest
from pytest import approx

from tests.screen.rig import until

TABS = ("Jog", "Zero", "Stops", "By hand", "Cycles", "Program", "Log")
LEAST_TARGET_PIXELS = 50  # nearly 10 mm, on a Raspberry Pi's 7 inch screen
FLAWS = """(least) => {
  const flaws = [];
  for (const target of document.querySelectorAll("button, label")) {
    const { left, top, right, bottom, width, height } = target.getBoundingClientRect();
    const isScrolled = target.closest("#names");
    if (!width) continue;
    if (Math.min(width, height) < least) flaws.push(`${target.textContent} is small`);
    if (target.scrollWidth > target.clientWidth + 1) flaws.push(`${target.textContent} is cut`);
    if (!isScrolled && (left < 0 || top < 0 || right > innerWidth || bottom > innerHeight)) {
      flaws.push(`${target.textContent} is out of view`);
    }
  }
  const { x, y } = document.getElementById("stop").getBoundingClientRect();
  if (document.elementFromPoint(x + 20, y + 20).id !== "stop") flaws.push("STOP is hidden");
  return flaws;
}"""


@pytest.mark.parametrize("size", [(800, 480), (1280, 800), (768, 1024)])
def test_every_target_is_big_and_in_view_and_nothing_covers_stop(visit, screen, size):
    operator = visit(screen.url, width=size[0], height=size[1])

    def flaws():
        return operator.page.evaluate(FLAWS, LEAST_TARGET_PIXELS)

    for tab in TABS:
        operator.tab(tab)
        assert flaws() == []
    operator.tab("Cycles")
    for kind in operator.page.get_by_role("radio").all()[::-1]:
        kind.click()
        assert flaws() == []
    operator.field("Thread or pitch").click()
    operator.press("UNEF")
    assert flaws() == []
    operator.press("By pitch")
    assert flaws() == []


def test_a_tap_jogs_once(visit, screen):
    operator = visit(screen.url, has_touch=True)
    operator.jog_key("x +").tap()
    operator.sees("x", "12.100")
    screen.let_pass(0.5)
    operator.sees("x", "12.100")


def test_a_double_tap_on_done_does_not_reach_the_key_beneath(screen, operator):
    operator.field("To diameter").click()
    operator.press("9")
    beneath = operator.page.locator("[data-line='move x {to-x}']").bounding_box()
    operator.page.mouse.dblclick(beneath["x"] + 20, beneath["y"] + 20)
    screen.let_pass(0.5)
    assert operator.field("To diameter").is_visible() and screen.machine.slide.pulses == 0


def test_it_can_be_worked_from_a_keyboard_alone(screen, operator):
    keys, machine = operator.page.keyboard, screen.machine

    def tab_to(name):
        named = "(e => (e.labels?.[0] ?? e).firstChild?.textContent)(document.activeElement)"
        for _ in range(60):
            keys.press("Tab")
            if operator.page.evaluate(named) == name:
                return
        raise AssertionError(f"Tab never reaches {name}")

    keys.press("ArrowLeft")
    operator.sees("z", "2.900")
    assert machine.carriage_mm == approx(-0.1, abs=0.002)
    tab_to("Spindle on")
    keys.press("Enter")
    operator.sees("rpm", "300")
    tab_to("Cycles")
    keys.press("Enter")
    tab_to("Thread or pitch")
    keys.type("3/8-16")
    tab_to("Plan")
    keys.press("Space")
    operator.sees("plan-told", "3/8-16UNC")
    tab_to("GO")
    keys.press("Enter")
    until(lambda: machine.carriage_mm < -1)
    keys.press("Escape")
    operator.sees("state", "At rest")
    assert screen.bench.console.controller.cycles.current.passes_made < 3
