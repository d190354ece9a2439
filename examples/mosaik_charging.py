"""A mosaik co-simulation of a winter night: plain charging, and charging under a controller.

    Cars --kw--> Grid --transformer_kw, a step later--> Controller --allowed_kw--> Cars

Needs a running gridgrove, gridgrove-client, mosaik and power-grid-model.
"""

import argparse
import json
import math
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import mosaik
import mosaik_api_v3
from power_grid_model import PowerGridModel
from power_grid_model.utils import json_deserialize

from gridgrove_client import Client, GridgroveError

EV_KW = 7.4
STEP = timedelta(minutes=15)
HOUR = timedelta(hours=1)
NOON, STEPS = 48, 96
"""The run goes from noon to noon, so that it holds a whole night."""
REQUEST: dict[str, Any] = {
    "consumers": 60,
    "electrical": {"ev_share": 0.8, "ev_kw": EV_KW, "pv_share": 0.2},
    "profiles": {"start": "2025-01-15", "days": 2, "step_minutes": 15},
}

Inputs = dict[str, dict[str, Any]]


@dataclass
class Log:
    transformer_kw: list[float] = field(default_factory=list)
    min_voltage_pu: list[float] = field(default_factory=list)
    charged_kwh: float = 0.0
    missing_kwh: float = 0.0
    """What cars lacked when they left."""


class Part(mosaik_api_v3.Simulator):  # type: ignore[misc]
    """A simulator of one entity, which gets the export and a log, and works step by step."""

    attrs: tuple[str, ...]

    def __init__(self) -> None:
        model = {"public": True, "params": [], "attrs": list(self.attrs)}
        super().__init__({"type": "time-based", "models": {"Entity": model}})

    def init(self, sid: str, time_resolution: float, export: Any, log: Log, **params: Any) -> Any:
        self.log = log
        self.prepare(export, **params)
        return self.meta

    def create(self, num: int, model: str) -> list[dict[str, str]]:
        return [{"eid": "it", "type": model}]

    def step(self, time: int, inputs: dict[str, Inputs], max_advance: int) -> int:
        given = {name: next(iter(by.values())) for name, by in inputs.get("it", {}).items()}
        self.outputs = self.advance(NOON + time, **given)
        return time + 1

    def get_data(self, outputs: dict[str, list[str]]) -> Inputs:
        return {"it": {name: self.outputs[name] for name in outputs["it"]}}


class Cars(Part):
    """Each takes what is allowed, but never less than the even pace that fills it in time."""

    attrs = ("allowed_kw", "kw", "waiting")

    def prepare(self, export: Any) -> None:
        profiles = export["gridgrove"]["profiles"]
        noon = datetime.fromisoformat(profiles["start"]) + NOON * STEP
        self.names, self.stays = list(profiles["charges"]), []
        for name, charges in profiles["charges"].items():
            for charge in charges:
                begin, end = (
                    (datetime.fromisoformat(charge[key]) - noon) / HOUR
                    for key in ("arrival", "departure")
                )
                need = charge["kwh"] - EV_KW * max(-begin, 0)  # until noon, charging was plain
                self.stays.append({"name": name, "begin": begin, "end": end, "need": need})

    def advance(self, step: int, allowed_kw: float = math.inf) -> dict[str, Any]:
        now, length = (step - NOON) * STEP / HOUR, STEP / HOUR
        kw, waiting = dict.fromkeys(self.names, 0.0), 0
        for stay in self.stays:
            begin, end = max(stay["begin"], now), min(stay["end"], now + length)
            if end > begin and stay["need"] > 1e-9:
                pace = stay["need"] / (stay["end"] - begin)
                kwh = min(min(max(allowed_kw, pace), EV_KW) * (end - begin), stay["need"])
                stay["need"] -= kwh
                kw[stay["name"]] += kwh / length
                waiting += stay["need"] > 1e-9
                self.log.charged_kwh += kwh
                self.log.missing_kwh += stay["need"] if end == stay["end"] else 0
        return {"kw": kw, "waiting": waiting}


class Grid(Part):
    """Homes and PV follow their profiles, and chargers follow the cars."""

    attrs = ("kw", "transformer_kw")

    def prepare(self, export: Any) -> None:
        self.solver = PowerGridModel(json_deserialize(json.dumps(export)))
        self.update = json_deserialize(json.dumps(export["update"]))
        self.loads = export["data"]["asym_load"]

    def advance(self, step: int, kw: dict[str, float]) -> dict[str, Any]:
        update = {component: table[step].copy() for component, table in self.update.items()}
        for row, load in enumerate(self.loads):
            if load["name"] in kw:  # a charger's own figures are EV_KW, spread over its phases
                share = kw[load["name"]] / EV_KW
                update["asym_load"]["p_specified"][row] = [share * p for p in load["p_specified"]]
        self.solver.update(update_data=update)
        result = self.solver.calculate_power_flow(symmetric=False)
        self.log.transformer_kw.append(-result["transformer"]["p_to"].sum() / 1000)
        self.log.min_voltage_pu.append(result["node"]["u_pu"][:-1].min())
        return {"transformer_kw": self.log.transformer_kw[-1]}


class Controller(Part):
    """Shares among the waiting cars what the homes left of a limit, a step ago."""

    attrs = ("transformer_kw", "kw", "waiting", "allowed_kw")

    def prepare(self, export: Any, limit_kw: float) -> None:
        self.limit_kw = limit_kw

    def advance(
        self, step: int, transformer_kw: float, kw: dict[str, float], waiting: int
    ) -> dict[str, Any]:
        spare_kw = self.limit_kw - (transformer_kw - sum(kw.values()))
        return {"allowed_kw": max(spare_kw, 0) / (waiting + 1)}  # with room for one more arrival


def simulate(export: Any, limit_kw: float | None) -> Log:
    """Without a limit there is no controller."""
    parts = {name: {"python": f"{__name__}:{name}"} for name in ("Cars", "Grid", "Controller")}
    log = Log()
    with mosaik.World(parts, skip_greetings=True, configure_logging=False) as world:
        cars, grid = (world.start(n, export=export, log=log).Entity() for n in ("Cars", "Grid"))
        world.connect(cars, grid, "kw")
        if limit_kw is not None:
            control = world.start("Controller", export=export, log=log, limit_kw=limit_kw).Entity()
            for source, first in ((grid, {"transformer_kw": 0}), (cars, {"kw": {}, "waiting": 0})):
                world.connect(source, control, *first, time_shifted=True, initial_data=first)
            world.connect(control, cars, "allowed_kw")
        world.run(until=STEPS, print_progress=False)
    return log


def fetch(client: Client, seed: int) -> Any:
    [grid] = client.simulate(seed=seed, **REQUEST)
    return json.loads(grid.export("power_grid_model"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--url", default="http://127.0.0.1:8000")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit-kw", type=float, default=50, help="what the controller aims for")
    arguments = parser.parse_args()
    try:
        with Client(arguments.url) as client:
            export = fetch(client, arguments.seed)
    except GridgroveError as error:
        parser.exit(1, f"{error}\n")
    print(f"{'Charging':<12}{'Peak kW':>9}{'Lowest pu':>11}{'kWh charged':>13}{'kWh missing':>13}")
    for name, limit_kw in (("plain", None), ("controlled", arguments.limit_kw)):
        log = simulate(export, limit_kw)
        print(
            f"{name:<12}{max(log.transformer_kw):>9.1f}{min(log.min_voltage_pu):>11.4f}"
            f"{log.charged_kwh:>13.1f}{log.missing_kwh:>13.1f}"
        )


if __name__ == "__main__":
    main()
