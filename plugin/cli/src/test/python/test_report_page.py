"""Pages written through the launcher, opened from their files in Chromium."""

import json
import os
import re
import subprocess
from pathlib import Path

import onnx
import pytest
from onnx import helper
from selenium.webdriver import ActionChains, Keys

import browser

ROOT = Path(__file__).resolve().parents[5]
GPT2 = [ROOT / "fixtures/models/gpt2.onnx", "--gpu", "a40", "--dim", "batch=2"]
GPT2 += ["--dim", "sequence=128"]
MARKUP = "</script><img src=x onerror=alert(1)>"
PREFIXES = {"n": 1e-9, "µ": 1e-6, "m": 1e-3, "": 1, "k": 1e3, "M": 1e6}


def run(*arguments):
    command = [ROOT / "joulegraph", *arguments, "--format", "json"]
    return json.loads(subprocess.run(command, check=False, stdout=subprocess.PIPE).stdout)


def figures(text, unit="J"):
    """Each quantity in the text, as equal to whatever rounds to the digits shown."""
    found = re.findall(rf"(\u2212?\d+(?:\.(\d+))?)\s([nµmkM]?){unit}\b", text)
    assert found, text
    quantities = []
    for number, decimals, prefix in found:
        last = -len(decimals) if decimals else min(1, len(number) - len(number.rstrip("0")))
        value = float(number.replace("\N{MINUS SIGN}", "-")) * PREFIXES[prefix]
        quantities.append(pytest.approx(value, abs=0.5001 * 10**last * PREFIXES[prefix]))
    return quantities


class Page:
    def __init__(self, driver, file):
        self.driver, self.file = driver, file

    def open(self, *arguments, width=1280):
        result = run(*arguments, "--report", self.file)
        metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.driver.get(self.file.as_uri())
        return result

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def button(self, section, words):
        return self.driver.find_element(
            "xpath", f"//*[@id='{section}']//button[starts-with(., '{words}')]"
        )

    def rows(self, section):
        script = """return [...document.querySelectorAll(arguments[0])]
            .map(row => [...row.cells].map(cell => cell.innerText))"""
        return self.driver.execute_script(script, f"#{section} tr:has(td)")

    def requests(self):
        log = [
            json.loads(each["message"])["message"] for each in self.driver.get_log("performance")
        ]
        sent = [each["params"] for each in log if each["method"] == "Network.requestWillBeSent"]
        return {each["request"]["url"] for each in sent if each["documentURL"].startswith("file:")}


@pytest.fixture(scope="module")
def driver():
    try:
        started = browser.start()
    except FileNotFoundError as absent:
        if "CI" in os.environ:
            raise
        pytest.skip(str(absent))
    yield started
    started.quit()


@pytest.fixture
def page(driver, tmp_path):
    page = Page(driver, tmp_path / "report.html")
    yield page
    errors, requests = driver.get_log("browser"), page.requests()
    assert errors == []
    assert requests - {"data:,"} == {page.file.as_uri()}
    overflow = "const root = document.documentElement; return root.scrollWidth - root.clientWidth"
    assert driver.execute_script(overflow) == 0


def small_model(folder, *nodes):
    tensor = helper.make_tensor_value_info
    graph = helper.make_graph(nodes, "g", [tensor("x", 1, [512, 512])], [tensor("y", 1, None)])
    opsets = [helper.make_opsetid("", 18), helper.make_opsetid("own", 1)]
    onnx.save(helper.make_model(graph, opset_imports=opsets), folder / "model.onnx")
    return folder / "model.onnx"


def test_an_estimate_shows_the_figures_of_its_json_and_can_be_explored(page):
    result = page.open("estimate", *GPT2)
    total, nodes = result["total"], result["nodes"]

    assert figures(page.find("#energy").text) == [total["energy_j"]]
    assert figures(page.find("#interval").text) == total["interval_j"]
    assert figures(page.find("#shares").text)[:2] == [total["static_j"], total["dynamic_j"]]
    assert result["assumptions"][0] in page.find("#summary").text
    assert page.find("#summary").rect["y"] + page.find("#summary").rect["height"] < 800
    assert page.find("#roofline circle").is_displayed()

    costliest = max(nodes, key=lambda node: node["energy_j"])
    assert page.rows("nodes")[0][0] == costliest["name"]
    assert figures(page.rows("nodes")[0][2]) == [costliest["energy_j"]]
    page.find("#nodes input").send_keys("SOFTMAX")
    assert page.find("#nodes .count").text.startswith("12 of ")
    page.button("nodes", "Name").click()
    assert [row[0] for row in page.rows("nodes")] == [f"/h.{i}/attn/Softmax" for i in range(12)]

    mlp = sum(node["energy_j"] for node in nodes if "/mlp/" in node["name"])
    assert figures(page.button("modules", "mlp").text) == [mlp]
    whole = page.find(".flame").rect["width"]
    assert page.button("modules", "mlp").rect["width"] == pytest.approx(
        whole * mlp / total["energy_j"], abs=2
    )
    page.button("modules", "mlp").click()
    assert page.button("modules", "mlp").rect["width"] == pytest.approx(whole, abs=2)


def test_names_stay_text_and_unpriced_nodes_make_a_lower_bound(page, tmp_path):
    model = small_model(
        tmp_path,
        helper.make_node("MatMul", ["x", "x"], ["a"], MARKUP),
        helper.make_node("Relu", ["a"], ["b"], "<!--<script>{script}\x1b"),
        helper.make_node("Secret", ["b"], ["y"], MARKUP + "2", domain="own"),
    )
    page.open("estimate", model, "--gpu", "l4", width=380)
    page.find("#modules input").click()
    ActionChains(page.driver).move_to_element(page.find(".flame .leaf[aria-label^='</']")).perform()

    assert page.find(".tooltip").text.startswith(MARKUP)
    assert page.rows("nodes")[0][0] == MARKUP
    assert page.rows("nodes")[1][0] == "<!--<script>{script}\\u001b"
    assert MARKUP + "2" in page.find("#summary").text
    assert page.find(".headline").text.startswith("at least")
    assert "Left out, with next to none: 1 kernel." in page.find("#roofline").text
    assert page.driver.find_elements("css selector", "img") == []


def test_a_stored_budget_is_judged_only_at_its_own_settings(page, tmp_path):
    model = small_model(tmp_path, helper.make_node("MatMul", ["x", "x"], ["y"]))

    remedy = page.open("check", model, "--gpu", "l4", "--max-energy", "1uJ")["remedies"][0]
    assert figures(page.find("#budget li").text) == [remedy["saving_j"]]
    assert page.find("#budget").text.startswith("Budget not met.")
    run("check", model, "--gpu", "l4", "--max-energy", "5J", "--output", model)
    page.open("estimate", model, "--gpu", "l4")
    assert page.find("#budget").text.startswith("Budget met.")
    page.open("estimate", model, "--gpu", "l4", "--clock", "900")
    assert "Budget not checked." in page.find("#summary").text


def test_the_timeline_tells_the_task_and_the_power_under_the_pointer(page, tmp_path):
    tasks = tmp_path / "tasks.yaml"
    tasks.write_text(
        "devices: [{name: gpu0, static_w: 50}]\n"
        f"tasks: [{{name: '{MARKUP}', device: gpu0, delay_s: 1, time_s: 3, dynamic_j: 300}}]"
    )
    page.open("compose", tasks)
    canvas = page.find("canvas")
    page.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", canvas)

    def tip(x, y):
        ActionChains(page.driver).move_to_element_with_offset(canvas, x, y).perform()
        return page.find(".tooltip").text

    assert tip(0, -30).splitlines() == [MARKUP, "3.00 s from 1.00 s", "450 J"]
    assert tip(0, 30).startswith("150 W")
    assert tip(-400, 30).startswith("50.0 W")
    page.button("timeline", "Zoom in").click()
    assert tip(-400, 30).startswith("150 W")


def test_a_plan_shows_its_shares_and_follows_the_colour_scheme(page):
    plan = ["--mode", "training", "--pipeline-parallel-size", "2", "--micro-batches", "4"]
    kinds = page.open("estimate", *GPT2, *plan, width=380)["kinds"]

    shares = page.find("#shares").text
    for kind in ("compute", "communication", "idle", "optimizer"):
        assert figures(shares.split(kind)[1])[0] == kinds[f"{kind}_j"]
    backgrounds = set()
    for scheme in ("dark", "light"):
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
        backgrounds.add(page.find("body").value_of_css_property("background-color"))
    assert len(backgrounds) == 2


@pytest.mark.parametrize(
    "command", ["fuse", "compare --gpu h100", "place --gpus 2 --global-batch-size 4", "reorder"]
)
def test_alternatives_show_their_intervals(page, command):
    best = page.open(*command.split(), *GPT2)["alternatives"]

    rows = page.rows("alternatives")
    assert [row[0] for row in rows] == [each["name"] for each in best][: len(rows)]
    assert figures(page.find("#energy").text) == [best[0]["energy_j"]]
    for row, each in zip(rows, best, strict=False):
        assert figures(row[1]) == [each["energy_j"]]
        if row[6] != "baseline":
            assert (figures(row[5]), row[6]) == (each["saving_interval_j"], each["verdict"])


def test_a_click_on_the_frontier_shows_that_points_settings(page):
    points = page.open("frontier", *GPT2)["points"]

    def shows(point):
        assert figures(page.find("#settings h3").text) == [point["energy_j"]]
        assert dict(page.rows("settings")) == point["choices"]

    shows(points[-1])
    ActionChains(page.driver).click(page.find("#frontier .option")).perform()
    shows(points[0])
    page.find("#frontier .pickable").send_keys(Keys.ARROW_RIGHT)
    shows(points[1])


def test_a_frontier_on_one_gpu_looks_into_the_whole_batch_of_its_point(page):
    result = page.open("frontier", *GPT2, "--batch-sizes", "2,8", "--max-time", "1s")
    point = result["chosen"]

    assert figures(page.find("#energy").text) == [point["energy_j"]]
    assert page.find(".inside").text == "Inside the chosen point, all 8 samples"
    assert figures(page.button("modules", "all").text) == [8 * point["energy_j"]]
    assert figures(page.find("#summary dl").text) == [
        point["saving_j"],
        *point["saving_interval_j"],
    ]
    assert "datasheet" in page.find("#summary").text
    assert page.find("#roofline circle").is_displayed()
    assert page.rows("nodes")


def test_a_baseline_far_from_the_frontier_is_told_and_not_drawn(page):
    unbound = [*GPT2[:3], "--dim", "sequence=16", "--batch-sizes", "1,256"]
    given = page.open("frontier", *unbound)["baseline"]

    told = page.find("#frontier p").text.split("off the chart:")[1]
    assert figures(told) == [given["energy_j"]]
    assert "as given" not in page.find("#frontier svg").text


def test_a_point_with_one_setting_throughout_has_every_view(page):
    plan = ["--pipeline-parallel-size", "2", "--levers", "power-limit", "--max-time", "1us"]
    result = page.open("frontier", *GPT2, *plan, width=380)

    assert figures(page.find("#energy").text) == [result["points"][-1]["energy_j"]]
    assert "No point meets the limit." in page.find("#summary").text
    assert page.find(".inside:has(+ #shares)").text == "Inside the cheapest point"
    assert figures(page.button("modules", "all").text) == [result["points"][-1]["energy_j"]]


def test_a_point_with_a_clock_for_each_task_says_which_views_are_of_the_plan_as_given(page):
    plan = ["--plan", ROOT / "fixtures/plans/two-stages.yaml", "--levers", "clock"]
    plan += ["--switch-time", "0ms", "--points", "8"]
    # At the pace of the plan as given, only tasks with slack can slow down.
    seconds = run("estimate", *GPT2, *plan[:2])["total"]["time_s"]
    result = page.open("frontier", *GPT2, *plan, "--max-time", f"{1.01 * seconds}s", width=380)

    assert figures(page.find("#energy").text) == [result["chosen"]["energy_j"]]
    assert page.find(".inside:has(+ #timeline)").text == "Inside the chosen point"
    assert page.find(".inside:has(+ #shares)").text == "Inside the plan as given"
    assert figures(page.button("modules", "all").text) == [result["baseline"]["energy_j"]]


def test_a_model_with_nothing_priced_has_no_figure(page, tmp_path):
    model = small_model(tmp_path, helper.make_node("Secret", ["x"], ["y"], domain="own"))
    page.open("estimate", model, "--gpu", "l4")

    assert "The energy is unknown" in page.find("#summary").text
    assert "0 J" not in page.find("#summary").text


@pytest.mark.parametrize(
    "command",
    [
        ["estimate"],
        ["fuse"],
        ["kernels"],
        ["reorder"],
        ["frontier"],
        ["place", "--gpus", "2", "--global-batch-size", "2"],
    ],
    ids=lambda command: command[0],
)
def test_requests_under_a_plan_have_every_view(page, command):
    model = ROOT / "fixtures/frozen/1/annotated-requests.onnx"
    requests = ["--dim", "batch=2", "--prompt-tokens", "16", "--output-tokens", "3"]
    page.open(*command, model, "--gpu", "h100", *requests, "--tensor-parallel-size", "2")

    assert "requests of 16 + 3 tokens" in " ".join(page.find("body").text.split())
    assert "communication" in page.find("#shares").text
    assert page.find("#timeline").is_displayed()
    assert page.find("#roofline circle").is_displayed()


def test_what_does_not_fit_is_said_first_and_ranked_last(page):
    # 256 x 12 x 1,024 x 1,024 scores are 12.9 GB in floats, and a softmax holds them twice.
    large = [GPT2[0], "--dim", "batch=256", "--dim", "sequence=1024"]

    result = page.open("compare", *large, "--gpu", "t4", "--gpu", "h100")
    assert page.find("#summary").text.startswith(result["memory_warning"])
    assert page.rows("alternatives")[-1][-1] == "does not fit"

    page.open("compare", *large, "--gpu", "t4", "--gpu", "l4")
    assert page.find("#summary").text.startswith("Nothing fits.")

    page.open("check", *large, "--gpu", "t4", "--max-memory", "gpu", "--gate", "expected")
    assert "does not fit in memory" in page.find("#summary").text.splitlines()[0]
    assert "not its interval" in page.find("#budget").text
    assert page.rows("budget")[0][0] == "memory"
