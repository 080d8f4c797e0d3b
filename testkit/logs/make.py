#!/usr/bin/env python3
"""Writes the binary samples in this folder with the packages that users have: pip install mcap-ros2-support rosbags openpyxl"""

import datetime
import gzip
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy
import openpyxl
import openpyxl.chart
from mcap.writer import CompressionType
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


def untidy_workbook() -> None:
    """Sheets with elapsed times and with times past midnight, beside a chart and a larger hidden sheet."""
    book = openpyxl.Workbook()
    book.active.title = "elapsed"
    sheets = [(book.active, "[h]:mm:ss", 0), (book.create_sheet("night"), "hh:mm:ss", 86_397)]
    for sheet, number_format, start in sheets:
        sheet.append(["Time (h:mm:ss)", "pump", "level"])
        for seconds, pump, level in ROWS:
            sheet.append([(start + seconds) / 86_400, pump, level])
            sheet.cell(sheet.max_row, 1).number_format = number_format
    lists = book.create_sheet("lists")
    lists.sheet_state = "hidden"
    for code in range(20):
        lists.append([code, f"fault {code}"])
    chart = openpyxl.chart.LineChart()
    chart.add_data(openpyxl.chart.Reference(book.active, 3, 1, 3, 5))
    book.create_chartsheet("chart").add_chart(chart)
    book.save(HERE / "untidy.xlsx")


def chunked_bag(name: str, compression: CompressionType) -> None:
    with (HERE / name).open("wb") as out:
        writer = Writer(out, compression=compression)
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
                fields: dict[str, list[Any]] = {"/pump": [pump], "/level": [level], "/eye": picture}
                for topic, kind in kinds.items():
                    data = store.serialize_cdr(store.types[kind](*fields[topic]), kind)
                    writer.write(links[topic], START_NANOSECONDS + seconds * 10**9, data)
        shutil.copy(next(Path(folder).rglob("*.mcap")), HERE / "topics.mcap")


if __name__ == "__main__":
    (HERE / "table.csv.gz").write_bytes(gzip.compress((HERE / "table.csv").read_bytes(), mtime=0))
    workbook()
    untidy_workbook()
    chunked_bag("chunked.mcap", CompressionType.ZSTD)
    chunked_bag("lz4.mcap", CompressionType.LZ4)
    ros_bag()
