"""Random tracking tasks, each a scenario that depends on its number alone.

They vary the plant, its units, the tick, gains, noise, delay, limits, drive lag, friction, ripple,
drift, loads and the path. Nothing here knows which estimator will run.
"""

import math
import random
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ARM = Path(__file__).resolve().parent.parent / "scenarios" / "arm.urdf"
DURATIONS = {0.001: 6, 0.002: 10, 0.005: 16, 0.01: 24, 0.02: 40}  # seconds, by tick


@dataclass
class Plant:
    name: str
    scenario: dict[str, Any]
    home: list[float]
    inertia: list[float]  # about the least that each joint moves
    load: float  # a heavy one, in kg; 0 if it takes none
    unit: float = 1  # a large motion
    coupling: list[str] = field(default_factory=list)  # a disturbance of its own


def spread(rng: random.Random, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def robot(rng: random.Random, folder: Path | None) -> Plant:
    bent = [0, 0.5, 0, 1.1, 0, 0.5, 0]
    choices = [("arm", ARM, bent, 0.3, 4.0)]
    if folder:
        double = folder / "double_pendulum/double_pendulum_continuous.urdf"
        choices += [
            ("panda", folder / "panda/panda.urdf", [0, -0.3, 0, -1.8, 0, 1.6, 0.5], 0.15, 3),
            ("iiwa", folder / "iiwa14/iiwa14_no_collision.urdf", bent, 0.4, 8),
            ("ur5", folder / "ur5/ur5_robot.urdf", [0, -1.2, 1.3, -1, 1, 0], 0.3, 5),
            ("acrobot", folder / "acrobot_dfki/acrobot.urdf", [0.5, 0.5], 0.01, 0.4),
            ("double", double, [2.8, 0], 0.002, 0.1),
        ]
    name, path, home, armature, load = rng.choice(choices)
    armature *= spread(rng, 0.3, 2)
    plant: dict[str, Any] = {"urdf": str(path), "armature": armature}
    if name == "panda":
        plant["joints"] = [f"panda_joint{j}" for j in range(1, 8)]
    inertia = [armature * (3 if j < len(home) / 2 else 1) for j in range(len(home))]
    return Plant(name, {"plant": plant}, home, inertia, load)


def believe(rng: random.Random, **believed: float) -> dict[str, Any]:
    true = {name: value * spread(rng, 0.7, 1.6) for name, value in believed.items()}
    return {"parameters": true, "model": {"parameters": believed}}


def stage(rng: random.Random) -> Plant:
    unit, mass = rng.choice([1e-4, 0.2, 200]), spread(rng, 1e-3, 1e3)
    return Plant("stage", believe(rng, m=mass) | {"plant": {"mass": [["m"]]}}, [0], [mass], 0, unit)


def two_link(rng: random.Random) -> Plant:
    mass, a = spread(rng, 0.02, 200), spread(rng, 0.1, 2)
    cross = f"m2*{a * a}*(1 + cos(q2))"
    plant = {
        "mass": [[f"{a * a}*(m1 + 2*m2*(1 + cos(q2)))", cross], [cross, f"m2*{a * a}"]],
        "potential": f"{9.81 * a}*((m1 + m2)*sin(q1) + m2*sin(q1 + q2))",
    }
    scenario = believe(rng, m1=2 * mass, m2=mass) | {"plant": plant}
    return Plant("two-link", scenario, [0, 1], [2 * mass * a * a, mass * a * a / 2], 0)


def vehicle(rng: random.Random) -> Plant:
    mass = spread(rng, 1, 1000)
    ahead, side = mass * rng.uniform(0.2, 1), mass * rng.uniform(1, 2)
    along = f"{ahead - side}*(dq1*cos(q3) + dq2*sin(q3))"
    speed = "sqrt(dq1^2 + dq2^2 + 0.01)"
    coupling = [
        f"-{speed}*({side}*dq1 + cos(q3)*{along}) + {mass / 3}*sin(q2)",
        f"-{speed}*({side}*dq2 + sin(q3)*{along})",
        f"{mass / 10}*dq1*dq2",
    ]
    inertia = [mass, mass, mass / 5]
    return Plant("vehicle", {"plant": {"mass": inertia}}, [0, 0, 0], inertia, 0, 1, coupling)


def disturbances(rng: random.Random, plant: Plant, duration: float) -> list[str]:
    """Friction of some law, and perhaps ripple, a spring, gusts, and a push that comes and goes."""
    strength, sharpness = spread(rng, 0.3, 5), spread(rng, 0.005, 0.1)
    stribeck, lopsided, drag, ripple, spring, gusts, fading, push = (
        rng.random() < chance for chance in (0.5, 0.3, 0.4, 0.4, 0.3, 0.4, 0.3, 0.15)
    )
    fade = f"*(0.6 + 0.4*exp(-t/{duration * rng.uniform(0.3, 2)}))" if fading else ""
    start = duration * rng.uniform(0.3, 0.7)
    formulas = []
    for j, inertia in enumerate(plant.inertia, 1):
        q, v = f"(q{j}/{plant.unit})", f"(dq{j}/{plant.unit})"
        dry = f"tanh({v}/{sharpness})"
        if stribeck:
            dry += f"*(1 + {rng.uniform(0.1, 0.6)}*exp(-({v}/{sharpness * rng.uniform(2, 6)})^2))"
        if lopsided:
            dry += f"*(1 + 0.2*tanh({v}/{sharpness}))"
        terms = [f"-({dry} + {rng.uniform(0.2, 1.5)}*{v}){fade}"]
        if drag:
            terms.append(f"-{rng.uniform(0.1, 0.6)}*{v}*abs({v})")
        if ripple:
            terms.append(f"{rng.uniform(0.03, 0.3)}*sin({spread(rng, 4, 40)}*{q} + {j})")
        if spring:
            terms.append(f"-{rng.uniform(0.1, 1)}*({q} - {plant.home[j - 1]})^3")
        if gusts:
            terms.append(f"{spread(rng, 0.01, 0.3)}*gust({j}, {spread(rng, 0.5, 5)})")
        if push:
            terms.append(f"{rng.uniform(-2, 2)}*(step(t - {start}) - step(t - {1.3 * start}))")
        size = strength * inertia * plant.unit * rng.uniform(0.6, 1.4)
        own = f" + {plant.coupling[j - 1]}" if plant.coupling else ""
        formulas.append(f"{size * (0.1 if own else 1)}*({' + '.join(terms)}){own}")
    return formulas


def path(rng: random.Random, plant: Plant, duration: float) -> tuple[str, Any]:
    kind = rng.choice(["sines", "sines", "sines", "cycle", "cycle", "moves", "rests", "steps"])
    pace = spread(rng, 0.6, 1.6) * (40 / duration) ** 0.4
    if kind in ("sines", "steps"):
        jump = f" + {0.01 * plant.unit}*step(t - {0.7 * duration})" if kind == "steps" else ""
        return kind, [
            f"{home} + {plant.unit * rng.uniform(0.3, 0.8)}"
            f"*sin({pace * rng.uniform(0.5, 1.2)}*t){jump}"
            for home in plant.home
        ]
    time, waypoints = 0.0, [{"time": 0.0, "q": plant.home}]
    while len(waypoints) < 3 if kind == "cycle" else time < duration:
        pose = [home + plant.unit * rng.uniform(-0.7, 0.7) for home in plant.home]
        time += rng.uniform(2, 3) / pace
        waypoints.append({"time": time, "q": pose})
        if kind == "rests":
            time += duration * rng.uniform(0.05, 0.3)
            waypoints.append({"time": time, "q": pose})
    waypoints.append({"time": time + 2.5 / pace, "q": plant.home})
    return kind, {"repeat": True, "waypoints": waypoints}


def task(number: int, robots: Path | None) -> tuple[str, dict[str, Any]]:
    """A description in a few words, and the scenario. `robots` is a folder of further URDFs."""
    rng = random.Random(number)
    plant = (
        robot(rng, robots) if rng.random() < 0.65 else rng.choice([stage, two_link, vehicle])(rng)
    )
    step = rng.choice([0.001, 0.002, 0.005, 0.005, 0.01, 0.01, 0.02, 0.02])
    duration = DURATIONS[step]
    delay = rng.choice([1, 2]) if rng.random() < 0.15 else 0
    fastest = min(0.2 / (step * (1 + delay)), 50)
    bandwidth = fastest * spread(rng, 0.4, 1)
    noise = spread(rng, 2e-5, 3e-3) if rng.random() < 0.9 else 0
    kind, reference = path(rng, plant, duration)
    words = [plant.name, f"{step * 1000:g}ms", kind, f"noise={noise:.0e}"]
    scenario = plant.scenario | {
        "duration": duration,
        "step": step,
        "score_from": duration / 3,
        "reference": reference,
        "controller": {
            "kp": bandwidth**2,
            "kd": 2 * bandwidth,
            "epsilon": 1e30,
            "hold_compensation": True,
        },
        "sensors": {
            "q_noise": noise * plant.unit / 20,
            "dq_noise": noise * plant.unit,
            "delay": delay,
        },
        "integrator": {"type": "erk", "rtol": 1e-6, "atol": 1e-8 * plant.unit},
        "bounds": {"enabled": False},
    }
    scenario["plant"]["disturbance"] = disturbances(rng, plant, duration)
    if delay:
        words.append(f"delay={delay}")
    if plant.load and rng.random() < 0.85:
        late = rng.random() < 0.4
        words.append("late-load" if late else "load")
        scenario["plant"]["payload"] = {
            "mass": plant.load * rng.uniform(0.1, 1),
            "offset": [rng.uniform(-0.05, 0.05) for _ in range(3)],
            "from": duration * rng.uniform(0.2, 0.7) if late else 0,
        }
    if plant.name == "stage" and rng.random() < 0.4:
        words.append("limit")
        scenario["actuators"] = {"limit": plant.inertia[0] * plant.unit * rng.uniform(4, 12)}
    if delay and rng.random() < 0.5:
        words.append("compensated")
        scenario["controller"]["delay_compensation"] = True
    if rng.random() < 0.12:
        words.append("lag")
        scenario.setdefault("actuators", {})["lag"] = step * spread(rng, 0.3, 2)
    if rng.random() < 0.08:
        words.append("encoders")
        resolution = 3 * noise * step * plant.unit
        scenario["sensors"] = {"velocity": "estimated", "resolution": resolution, "delay": delay}
    payload = scenario["plant"].get("payload")
    if payload and rng.random() < 0.3:
        words.append("put-down")
        payload["until"] = max(payload["from"], duration / 3) + duration * rng.uniform(0.1, 0.25)
    return " ".join(words), scenario
