"""Holds the table of inputs and attributes to the schemas of the installed onnx and onnxruntime."""

import re
from pathlib import Path

import onnx
from onnxruntime.capi.onnxruntime_pybind11_state import get_all_operator_schema

ROOT = Path(__file__).resolve().parents[5]
FAMILIES = (
    r"Attention|MoE|Grouped|CausalConv|Rotary|[qQ]uant|^Q[A-Z]|Integer|NBits|Bnb|Float8|[pP]ack"
)
DOMAINS = ("", "ai.onnx.preview", "com.microsoft")


def source(module: str, name: str) -> str:
    return next((ROOT / module / "src" / "main").rglob(name)).read_text(encoding="utf-8")


def table() -> dict[str, dict[str, list[str]]]:
    operators: dict[str, dict[str, list[str]]] = {}
    for block in source("passes", "operator-schemas.txt").split("\n\n")[1:]:
        name, *lines = block.splitlines()
        operators[name] = {"inputs": [], "attributes": []}
        for part, *words in map(str.split, lines):
            operators[name][part] += [word.strip("!.").partition("=")[0] for word in words]
    return operators


def test_the_table_has_every_input_and_attribute_of_the_operators_that_are_priced() -> None:
    # An operator with no row in OperatorTable is unpriced, whatever its schema.
    known = set(re.findall(r'"(\w+)"', source("graph", "OperatorTable.java")))
    schemas = [*get_all_operator_schema(), *onnx.defs.get_all_schemas_with_history()]
    expected: dict[str, dict[str, list[str]]] = {}
    for schema in sorted(schemas, key=lambda each: each.since_version):
        if schema.domain in DOMAINS and schema.name in known and re.search(FAMILIES, schema.name):
            name = f"{schema.domain}:{schema.name}".lstrip(":")
            earlier = expected.get(name, {}).get("attributes", [])
            expected[name] = {
                "inputs": [each.name for each in schema.inputs],
                "attributes": sorted({*earlier, *schema.attributes}),
            }
    assert table() == expected
