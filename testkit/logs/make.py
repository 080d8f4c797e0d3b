#!/usr/bin/env python3
"""Writes the binary samples in this folder with the packages that users have: pip install mcap-ros2-support rosbags openpyxl"""

import datetime
import gzip
import shutil
import tempfile
from pathlib import Path

import numpy
import openpyxl
from mcap_ros2.writer import Writer
from rosbags import rosbag2, typesys

HERE = Path(__file__).parent
START = datetime.datetime(2026, 5, 4, 10)
START_NANOSECONDS = 1_777_888_800 * 10**9
ROWS = [(0, 0, 1.5), (2, 1, 1.5), (4, 1, 2.5), (6, 0, 3.0)]


def workbook() -> None:
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["Tank 4, morning shift"])
    sheet.append(["time", "pump", "level"])
    for seconds, pump, level in ROWS:
        sheet.append([START + datetime.timedelta(seconds=seconds), pump, level])
    book.save(HERE / "table.xlsx")


def chunked_bag() -> None:
    with (HERE / "chunked.mcap").open("wb") as out:
        writer = Writer(out)
        schema = writer.register_msgdef("plant_msgs/Tank", "uint8 pump\nfloat64 level\nuint8[] picture")
        for seconds, pump, level in ROWS:
            message = {"pump": pump, "level": level, "picture": bytes(500)}
            time = START_NANOSECONDS + seconds * 10**9
            writer.write_message("/tank", schema, message, log_time=time, publish_time=time)
        writer.finish()


def ros_bag() -> None:
    store = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
    kinds = {"/pump": "std_msgs/msg/UInt8", "/level": "std_msgs/msg/Float32", "/eye": "sensor_msgs/msg/CompressedImage"}
    header = store.types["std_msgs/msg/Header"](store.types["builtin_interfaces/msg/Time"](0, 0), "")
    with tempfile.TemporaryDirectory() as folder:
        with rosbag2.Writer(Path(folder, "bag"), version=9, storage_plugin=rosbag2.StoragePlugin.MCAP) as writer:
            links = {topic: writer.add_connection(topic, kind, typestore=store) for topic, kind in kinds.items()}
            for seconds, pump, level in ROWS:
                picture = [header, "png", numpy.zeros(200, numpy.uint8)]
                fields: dict[str, list[object]] = {"/pump": [pump], "/level": [level], "/eye": picture}
                for topic, kind in kinds.items():
                    data = store.serialize_cdr(store.types[kind](*fields[topic]), kind)
                    writer.write(links[topic], START_NANOSECONDS + seconds * 10**9, data)
        shutil.copy(next(Path(folder).rglob("*.mcap")), HERE / "topics.mcap")


if __name__ == "__main__":
    (HERE / "table.csv.gz").write_bytes(gzip.compress((HERE / "table.csv").read_bytes(), mtime=0))
    workbook()
    chunked_bag()
    ros_bag()
