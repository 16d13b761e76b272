"""JSON Schemas of Structs, reduced to what every host accepts: no references, `anyOf` or exotic keywords."""

from collections.abc import Container
from typing import Any

import msgspec

Schema = dict[str, Any]

_INPUT_KEYWORDS = ("type", "enum", "description", "default", "minimum", "maximum", "required")
_OUTPUT_KEYWORDS = ("type",)
_REMOTE_MAXIMUM = 10**8  # such a bound only guards against overflow, and tells a caller nothing


def input_schema(struct: type) -> Schema:
    """An optional property is merely not required. One that has several forms lists their types."""
    schema = _flattened(struct, _INPUT_KEYWORDS, nullable=False)
    schema.pop("description", None)
    for argument in schema["properties"].values():
        if argument.get("maximum", 0) >= _REMOTE_MAXIMUM:
            del argument["maximum"]
    return schema


def output_schema(struct: type[msgspec.Struct], spelt_out: Container[str]) -> Schema:
    """The result's own fields, and those of the entries of the lists in `spelt_out`.

    No more than that, since hosts put the tool list in their model's context.
    """
    schema = _flattened(struct, _OUTPUT_KEYWORDS, nullable=True)
    for field in msgspec.structs.fields(struct):
        node = schema["properties"][field.encode_name]
        node.pop("properties", None)
        if field.encode_name not in spelt_out:
            node.get("items", {}).pop("properties", None)
        if field.default is None and struct.__struct_config__.omit_defaults:  # so it is absent, and never null
            node |= _merged([{"type": name} for name in node["type"] if name != "null"])
    return schema


def document_schema(struct: type) -> Schema:
    """For reading rather than for a host's validator, so unions and nulls stay."""
    return _flattened(struct, _INPUT_KEYWORDS, nullable=True)


def _flattened(struct: type, keywords: tuple[str, ...], nullable: bool) -> Schema:
    root = msgspec.json.schema(struct)

    def flatten(node: Schema, keeps_null: bool = nullable) -> Schema:
        if "$ref" in node:
            node = root["$defs"][node["$ref"].rpartition("/")[2]] | {k: v for k, v in node.items() if k != "$ref"}
        flat = {key: node[key] for key in keywords if node.get(key) not in (None, [], "")}
        if "enum" in node:
            flat["type"] = "string"
        if "anyOf" in node:
            members = [flatten(member) for member in node["anyOf"] if keeps_null or member.get("type") != "null"]
            flat = _merged(members) | flat
        if "properties" in node:
            flat["properties"] = {name: flatten(child) for name, child in node["properties"].items()}
        if node.get("type") == "array":
            flat["items"] = flatten(node.get("items", {}), keeps_null=True)
        return flat

    return flatten(root)


def _merged(members: list[Schema]) -> Schema:
    types = [member["type"] for member in members]
    if "number" in types and "integer" in types:
        types.remove("integer")
    merged = {key: value for member in members for key, value in member.items()}
    return merged | {"type": types[0] if len(types) == 1 else types}
