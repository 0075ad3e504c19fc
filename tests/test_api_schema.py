"""Real worksheets and results against the OpenAPI description as it is published."""

import copy
import json
import random

import pytest
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema
from jsonschema import Draft4Validator

from metrology import WorksheetError, evaluate
from metrology.procedures import PROCEDURES
from tests.metrology.sheets import ALL_CHECKS, case, case_names, paths


@pytest.fixture(scope="module")
def published():
    return json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))


def strictly(node):
    """As JSON Schema, in which a key that the description does not name is an error."""
    if isinstance(node, list):
        return [strictly(child) for child in node]
    if not isinstance(node, dict):
        return node
    node = {key: strictly(child) for key, child in node.items()}
    if node.get("type") == "object" and "properties" in node:
        node.setdefault("additionalProperties", False)
    if node.pop("nullable", False) and "type" in node:
        node["type"] = [node["type"], "null"]
    return node


def validator(published, path, method, part="response"):
    operation = published["paths"][f"/api/v1/{path}"][method]
    body = operation["requestBody"] if part == "request" else operation["responses"]["200"]
    return Draft4Validator(
        strictly(body["content"]["application/json"]["schema"] | {"components": published["components"]})
    )


def half_filled(sheet, seed):
    sheet, generator = copy.deepcopy(sheet), random.Random(seed)
    for _ in range(2):
        *parents, key = generator.choice([path for path in paths(sheet) if path != ("procedure",)] or [(None,)])
        node = sheet
        for parent in parents:
            node = node[parent]
        if key is not None:
            del node[key]
    return sheet


def test_the_description_is_valid_openapi(published):
    validate_schema(published)


def test_every_case_whole_and_half_filled_is_as_described(published):
    of_worksheet = validator(published, "calculate/", "post", "request")
    of_result = validator(published, "calculate/", "post")
    whole = [case(name) for name in case_names() if "refused" not in name] + [case("dkd-pt100-curve") | ALL_CHECKS]
    sheets = whole + [half_filled(sheet, seed) for seed, sheet in enumerate(whole * 2)]
    verdicts = set()
    for sheet in sheets + [{"procedure": code} for code in PROCEDURES]:
        try:
            result = json.loads(json.dumps(evaluate(sheet)))
        except WorksheetError:
            assert sheet not in whole
            continue
        of_worksheet.validate(sheet)
        of_result.validate(result)
        verdicts.add((result["procedure"], result["verdict"]))
    assert len(verdicts) == 3 * len(PROCEDURES)


def test_the_description_refuses_what_is_malformed(published):
    of_worksheet = validator(published, "calculate/", "post", "request")
    assert not any(of_worksheet.is_valid(case(name)) for name in case_names() if "refused" in name)
    result = evaluate(case("303-0-to-50"))
    result["points"][0]["eror"] = result["points"][0].pop("error")
    assert not validator(published, "calculate/", "post").is_valid(result)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_sessions_worksheet_and_result_are_as_described(lab, published, procedure):
    api, session = lab.api(lab.technician), lab.draft(procedure)
    for route in ("worksheet", "result"):
        answer = api.read(f"sessions/{session.pk}/{route}/").json()
        assert answer["procedure"] == procedure
        validator(published, f"sessions/{{id}}/{route}/", "get").validate(answer)
