#!/usr/bin/env python3
"""Records a simulated arm as a ROS 2 bag. It needs `pip install rosbags`.

A carriage rides up a column and carries a link that turns. Each joint has a velocity loop, and a planner sends both
to random targets. Four nodes publish, each at its own rate and with its own delay.
"""

import argparse
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy
from rosbags import rosbag2, typesys

STORE = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
START_NANOSECONDS = 1_777_888_800 * 10**9
TICK_MILLISECONDS = 2
TICK = TICK_MILLISECONDS / 1000
# How many times its friction a dry bearing has.
DRY_FRICTION = 1.5


@dataclass
class Joint:
    name: str
    reach: float
    top_speed: float
    lag: float
    inertia: float
    friction: float
    weight: float
    position: float = 0.0
    velocity: float = 0.0
    effort: float = 0.0
    command: float = 0.0
    target: float = 0.0

    def plan(self) -> None:
        if abs(self.target - self.position) < self.reach / 50:
            self.target = random.uniform(0, self.reach)
        wanted = max(-self.top_speed, min(self.top_speed, 2 * (self.target - self.position)))
        self.command += max(-self.top_speed / 8, min(self.top_speed / 8, wanted - self.command))

    def move(self) -> None:
        acceleration = (self.command - self.velocity) / self.lag
        self.effort = self.inertia * acceleration + self.friction * self.velocity + self.weight
        self.velocity += acceleration * TICK
        self.position += self.velocity * TICK


def message(kind: str, *fields: Any) -> Any:
    return STORE.types[kind.replace("/", "/msg/")](*fields)


def noisy(value: float, deviation: float) -> float:
    return random.gauss(value, deviation)


class Arm:
    def __init__(self) -> None:
        self.lift = Joint("lift", reach=0.6, top_speed=0.25, lag=0.2, inertia=6, friction=40, weight=59)
        self.elbow = Joint("elbow", reach=2.5, top_speed=1.2, lag=0.15, inertia=0.4, friction=3, weight=0)
        self.joints = [self.lift, self.elbow]

    def commands(self, header: Any) -> Any:
        for joint in self.joints:
            joint.plan()
        names, nothing = [joint.name for joint in self.joints], numpy.zeros(0)
        speeds = numpy.array([joint.command for joint in self.joints])
        return message("sensor_msgs/JointState", header, names, nothing, speeds, nothing)

    def states(self, header: Any) -> Any:
        # ROS promises no order of the names.
        joints = random.sample(self.joints, len(self.joints))
        positions = numpy.array([noisy(joint.position, joint.reach / 5000) for joint in joints])
        speeds = numpy.array([noisy(joint.velocity, joint.top_speed / 200) for joint in joints])
        efforts = numpy.array([noisy(joint.effort, joint.friction * joint.top_speed / 100) for joint in joints])
        return message("sensor_msgs/JointState", header, [joint.name for joint in joints], positions, speeds, efforts)

    def frames(self, header: Any) -> Any:
        height = noisy(0.35 + self.lift.position, 0.0005)
        place = message("geometry_msgs/Vector3", 0.0, 0.0, height)
        pose = message("geometry_msgs/Transform", place, message("geometry_msgs/Quaternion", 0.0, 0.0, 0.0, 1.0))
        return message("tf2_msgs/TFMessage", [message("geometry_msgs/TransformStamped", header, "carriage", pose)])

    def diagnostics(self, header: Any) -> Any:
        volts = message("diagnostic_msgs/KeyValue", "volts", f"{noisy(48, 0.1):.2f}")
        supply = message("diagnostic_msgs/DiagnosticStatus", 0, "supply", "OK", "psu", [volts])
        return message("diagnostic_msgs/DiagnosticArray", header, [supply])


@dataclass
class Topic:
    name: str
    period_milliseconds: int
    delay_milliseconds: int
    publish: Callable[[Any], Any]


def record(folder: Path, seconds: float, dry_from: float) -> None:
    arm = Arm()
    topics = [
        Topic("/joint_states", 20, 0, arm.states),
        Topic("/joint_commands", 50, 4, arm.commands),
        Topic("/tf", 100, 8, arm.frames),
        Topic("/diagnostics", 1000, 12, arm.diagnostics),
    ]
    connections = {}
    with rosbag2.Writer(folder, version=9, storage_plugin=rosbag2.StoragePlugin.MCAP) as writer:
        for now in range(0, round(1000 * seconds), TICK_MILLISECONDS):
            if now - TICK_MILLISECONDS < 1000 * dry_from <= now:
                arm.elbow.friction *= DRY_FRICTION
            for joint in arm.joints:
                joint.move()
            for topic in topics:
                if now % topic.period_milliseconds != topic.delay_milliseconds:
                    continue
                stamp = START_NANOSECONDS + now * 10**6
                header = message("std_msgs/Header", message("builtin_interfaces/Time", *divmod(stamp, 10**9)), "base")
                sent = topic.publish(header)
                if topic.name not in connections:
                    connections[topic.name] = writer.add_connection(topic.name, sent.__msgtype__, typestore=STORE)
                # The recorder gets each message a little after it was stamped.
                received = stamp + random.randrange(100_000, 900_000)
                writer.write(connections[topic.name], received, STORE.serialize_cdr(sent, sent.__msgtype__))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the bag's folder, which must not exist yet")
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--dry-from", type=float, default=math.inf, help="the second at which the elbow runs dry")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    random.seed(options.seed)
    record(options.folder, options.seconds, options.dry_from)
