"""Runs a pandapower export over its profiles."""

from collections.abc import Iterable
from typing import Any

from gridgrove_client._grid import _library

_BALANCED_RESULTS = [
    ("res_bus", "vm_pu"),
    ("res_line", "loading_percent"),
    ("res_trafo", "loading_percent"),
    ("res_ext_grid", "p_mw"),
]
_THREE_PHASE_RESULTS = [
    *(("res_bus_3ph", f"vm_{phase}_pu") for phase in "abc"),
    ("res_line_3ph", "loading_percent"),
    ("res_trafo_3ph", "loading_percent"),
    *(("res_ext_grid_3ph", f"p_{phase}_mw") for phase in "abc"),
]


def add_profile_controllers(net: Any) -> None:
    """Gives a net that was exported with profiles the `ConstControl`s that play them.

    They run before any controller of your own. A second call adds nothing.
    """
    if "gridgrove_profiles" not in net:
        raise ValueError("This net has no profiles. Export it with profiles=True.")
    control, timeseries = _library("pandapower.control"), _library("pandapower.timeseries")
    present = {
        getattr(controller, "gridgrove_column", None) for controller in net.controller.object
    }
    for table, frames in net["gridgrove_profiles"]["series"].items():
        for column, frame in frames.items():
            if f"{table}.{column}" not in present:
                elements, source = frame.columns.tolist(), timeseries.DFData(frame)
                controller = control.ConstControl(net, table, column, elements, elements, source)
                controller.gridgrove_column = f"{table}.{column}"


def run_timeseries(
    net: Any,
    *,
    time_steps: Iterable[int] | None = None,
    log_variables: Iterable[tuple[str, str]] | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Runs pandapower's `run_timeseries` on a net that was exported with profiles.

    It solves three phases with `runpp_3ph`, or a balanced export with `runpp`. The result has a
    DataFrame for each of `log_variables`, under a name such as "res_bus_3ph.vm_a_pu", with a row
    for each step's time. By default they are voltages, loadings and the source's power. A step
    that fails, under `continue_on_divergence=True`, is NaN. Other options go to pandapower.
    """
    add_profile_controllers(net)
    pandapower, timeseries = _library("pandapower"), _library("pandapower.timeseries")
    pandas, profiles = _library("pandas"), net["gridgrove_profiles"]
    run = options.pop("run", pandapower.runpp_3ph if len(net.asymmetric_load) else pandapower.runpp)
    if log_variables is None:
        log_variables = _THREE_PHASE_RESULTS if run is pandapower.runpp_3ph else _BALANCED_RESULTS
    logged = list(log_variables)
    steps = list(range(profiles["steps"]) if time_steps is None else time_steps)
    if not steps or not 0 <= min(steps) <= max(steps) < profiles["steps"]:
        raise ValueError(f"Give time_steps from 0 to {profiles['steps'] - 1}.")

    # With the source among them, pandapower skips a shortcut that knows only a few variables.
    source = [] if run is pandapower.runpp_3ph else [("res_ext_grid", "p_mw")]
    variables = list(dict.fromkeys(logged + source))
    writer = timeseries.OutputWriter(net, steps, output_path=None, log_variables=variables)
    timeseries.run_timeseries(net, steps, run=run, **{"verbose": False, **options})

    minutes = [step * profiles["step_minutes"] for step in steps]
    times = pandas.Timestamp(profiles["start"]) + pandas.to_timedelta(minutes, unit="min")
    status = writer.output["Parameters"]
    failed = (status["powerflow_failed"] | status["controller_unstable"]).loc[steps].to_numpy(bool)
    results = {}
    for table, column in logged:
        frame = writer.output[f"{table}.{column}"].set_axis(times).sort_index(axis=1)
        frame.loc[failed] = float("nan")
        results[f"{table}.{column}"] = frame
    return results
