#!/usr/bin/env python3
"""Prints `sparkplug.txt`: messages of Sparkplug B, encoded by Google's protobuf with the schema in `pysparkplug`.

Each line has a label, a topic, and the payload in hexadecimal.
"""

from typing import Any

from pysparkplug._protobuf.sparkplug_b_pb2 import Payload

INT8, INT16, INT32, INT64, UINT32, UINT64, FLOAT, DOUBLE, BOOLEAN, STRING = 1, 2, 3, 4, 7, 8, 9, 10, 11, 12
TEMPLATE, FLOAT_ARRAY = 19, 30
START = 1_772_431_200_000


def show(label: str, topic: str, second: int, *metrics: dict[str, Any]) -> None:
    payload = Payload(timestamp=START + 1000 * second, metrics=metrics)
    print(label, f"spBv1.0/plant/{topic}", payload.SerializeToString().hex())


def born(name: str, alias: int, datatype: int, **value: Any) -> dict[str, Any]:
    return {"name": name, "alias": alias, "datatype": datatype, **value}


def session(number: int) -> dict[str, Any]:
    return {"name": "bdSeq", "datatype": INT64, "long_value": number}


def quality(code: int) -> dict[str, Any]:
    return {"keys": ["engUnit", "Quality"], "values": [{"string_value": "m"}, {"type": INT32, "int_value": code}]}


amps = [{"name": "amps", "datatype": INT16, "int_value": 3}]
show(
    "node-birth",
    "NBIRTH/edge",
    0,
    session(7),
    {"name": "Node Control/Rebirth", "datatype": BOOLEAN, "boolean_value": False},
    {"name": "Motor", "datatype": TEMPLATE, "template_value": {"is_definition": True, "metrics": amps}},
)
show(
    "birth",
    "DBIRTH/edge/tank",
    0,
    born("level", 1, FLOAT, float_value=2.1),
    born("pump", 2, BOOLEAN, boolean_value=False),
    born("chill", 3, INT8, int_value=5),
)
show("data", "DDATA/edge/tank", 1, {"alias": 2, "boolean_value": True}, {"alias": 3, "int_value": 0xFB})
show("history", "DDATA/edge/tank", 2, {"alias": 1, "float_value": 9, "is_historical": True})
show(
    "stale",
    "DDATA/edge/tank",
    3,
    {"alias": 1, "float_value": 9, "properties": quality(500)},
    {"alias": 2, "is_null": True},
)
show("good", "DDATA/edge/tank", 4, {"alias": 1, "float_value": 2.5, "properties": quality(192)})
show("command", "DCMD/edge/tank", 5, {"name": "pump", "boolean_value": True})
show("death", "DDEATH/edge/tank", 6)
show("old-node-death", "NDEATH/edge", 0, session(6))
show("node-death", "NDEATH/edge", 0, session(7))
show("swapped-birth", "DBIRTH/edge/tank", 0, born("pump", 1, BOOLEAN, boolean_value=False), born("door", 2, BOOLEAN))
show(
    "types",
    "DBIRTH/edge/kinds",
    0,
    born("i16", 11, INT16, int_value=2**32 - 300),
    born("i32", 12, INT32, int_value=2**32 - 70_000),
    born("i64", 13, INT64, long_value=2**64 - 1),
    born("u32", 14, UINT32, int_value=2**32 - 1),
    born("u64", 15, UINT64, long_value=2**63),
    born("f64", 16, DOUBLE, double_value=-0.125),
    born("mode", 17, STRING, string_value="Füllen"),
    born("motor", 18, TEMPLATE, template_value={"template_ref": "Motor", "is_definition": False, "metrics": amps}),
    born("scan", 19, FLOAT_ARRAY, bytes_value=bytes(8)),
)
