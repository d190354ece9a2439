import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.core.errors import TooLargeError
from app.readers.interpret.tools.matpower.arithmetic import Expression
from app.writers.grid import wired_grids
from app.writers.matpower import write_matpower
from tests.electrical.grids import bushy, equip
from tests.readers.helpers import edges, only, read, refusal
from tests.readers.test_mutations import assert_read_or_refused
from tests.readers.tools.exports import STREET, as_csv, matpower_tables

CASE = """\
function net = lane  % It's in kW and ohms; see [1
net.baseMVA = 50/5;
%{
net.baseMVA = 1;
%}
net.bus = [ %% Pd in kW
  1  3  0   0  0 0 1 1.00 0 0.4 1 1.1 0.9
  2, 1, 4, -1, 0,0,1,1,0, 0.8/2, 1,1.1,0.9;   % the mill's ] bus
  3  1  6   2  0 0 1 1    0 ...
                            0.4 1 1.1 0.9; 4 4 9 0 0 0 1 1 0 0.4 1 1.1 0.9
];
net.gen = [1 0 0 Inf -Inf 1.03 1 1 9 0];
net.branch = [
  1 2 0.02 0.01 0 0 0 0 0 0 1;
  3 1 0.04 0.01 0 0 0 0 0 0 1;
  3 4 0.04 0.01 0 0 0 0 0 0 1;
  2 3 0.04 0.01 0 0 0 0 0 0 0;
];
net.bus_name = {'a;%'; 'b]'; 'c''s'; "d"};
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
volts = net.bus(1, BASE_KV) * 1e3;
net.branch(:, [BR_R BR_X]) = net.branch(:, [BR_R, BR_X]) / (volts^2 / (net.baseMVA * 1e6));
net.bus(:, PD:QD) = net.bus(:, PD:QD) ./ 1e3;
"""


def test_ohms_and_kilowatts_are_converted_as_the_file_says():
    reading = read({"lane.m": CASE})
    (network,) = reading.networks
    assert (edges(network), reading.warnings) == ([("1", "2"), ("3", "1")], [])
    assert [(c.r1, c.x1, c.per_km) for c in network.cables] == [
        (0.02, 0.01, False),
        (0.04, 0.01, False),
    ]
    assert [(load.kw, load.kvar) for load in network.load_data] == [(4, -1), (6, 2)]
    assert network.transformer.source_pu == 1.03


def test_version_1_has_plain_variables():
    text = CASE.replace("function net", "function [baseMVA, bus, gen, branch]").replace("net.", "")
    assert only({"lane.m": text}).cables == only({"lane.m": CASE}).cables


@pytest.mark.parametrize(
    ("more", "kw"),
    [
        ("define_constants; net.bus(end - 1, PD) = 0.002;", [4, 2]),
        ("pf = 0.6; net.bus(:, 3) = net.bus(:, 3) * sin(acos(pf));", [3.2, 4.8]),
        ("net.branch([2; 3; 4], :) = []; net.bus(3:4, :) = [];", [4]),
        ("return\nnet.bus(:, 3) = 1;", [4, 6]),
        ("end\nfunction other\nnet.bus(:, 3) = 1;", [4, 6]),
        ("if plotting, figure; title('a'); end\nnet.bus(2, 3) = 1e-3;", [1, 6]),
    ],
)
def test_later_statements(more, kw):
    reading = read({"lane.m": CASE + more})
    assert [load.kw for load in reading.networks[0].load_data] == pytest.approx(kw)
    assert reading.warnings == []


@pytest.mark.parametrize(
    "more",
    [
        "for k = 1:4, net.bus(k, 3) = 1; end",
        "net.bus(:, 3) = rand(4, 1);",
        "net = scale_load(2, net);",
        "net.bus(net.bus(:, 2) == 1, 3) = 0;",
        "net.bus(:, 3) *= 2;",
        "if winter, x = 1; else net.bus(2, 3) = 1; end",
        "[net.bus, order] = sortrows(net.bus);",
        "volts = input('?'); net.bus(:, 3) = volts;",
        "net.bus = sortrows(net.bus);",
    ],
)
def test_what_is_more_than_arithmetic_is_not_applied_and_is_said(more):
    reading = read({"lane.m": CASE + more})
    assert [load.kw for load in reading.networks[0].load_data] == [4, 6]
    (warning,) = reading.warnings
    assert "line '26'" in warning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CASE[: CASE.index("  3 4 0.04")], "line 13: a bracket opens here"),
        (CASE.replace("3 1 0.04", "3 1"), "row 2 of 10 cells, not 11"),
        (CASE.replace("3 1 0.04", "3 1 r_main"), "'r_main'"),
        (CASE.replace("net.branch", "net.line"), "'net.branch', line 1: it is missing"),
        (CASE.replace("; 4 4 9", "; 3 4 9"), "row 4: bus 3 is listed twice"),
        ("mpc.baseMVA = 1;\nmpc.bus = xlsread('bus.xlsx');", "never run"),
    ],
)
def test_refusals(text, cause):
    assert cause in refusal({"lane.m": text}).msg


def test_a_short_statement_cannot_ask_for_a_huge_matrix():
    with pytest.raises(TooLargeError, match="too much arithmetic"):
        read({"lane.m": CASE + "x = 1:9e8;"})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", [[-4]]),
        ("2^-1 * 4", [[2]]),
        ("2^3^2", [[64]]),
        ("8/2/2 - 1 - 1", [[0]]),
        ("[1 -2, 1 - 2 (3 -1)]", [[1, -2, -1, 2]]),
        ("[1./4 2.^2\n -1 sqrt(9)]'", [[0.25, -1], [4, 3]]),
        ("[[1 2; 3 4]; 5:6]", [[1, 2], [3, 4], [5, 6]]),
    ],
)
def test_arithmetic_binds_as_in_matlab(text, value):
    assert Expression(text, {}, lambda _: None).value().tolist() == value


@given(
    st.lists(
        st.sampled_from(
            [
                *[
                    "net.bus",
                    "net.branch",
                    "x",
                    "=",
                    "=",
                    "(",
                    "(",
                    ")",
                    ")",
                    "[",
                    "]",
                    ":",
                    ",",
                    ";",
                    "'",
                    "+",
                    "-",
                    "*",
                    "/",
                    "^",
                    ".*",
                    "0",
                    "1",
                    "3",
                    "1e999",
                ],
                "end",
                "sqrt",
                "NaN",
                "[]",
                " ",
                "\n",
                "(:, 3)",
                "net.bus(:, 10) =",
                "٣",
                ".",
            ]
        ),
        max_size=12,
    ),
    st.sampled_from(["x = ", "net.bus(:, 3) = ", "net.baseMVA = ", "net.branch(", "net.gen = "]),
)
def test_any_statement_gives_a_result_or_a_refusal(tokens, start):
    assert_read_or_refused({"lane.m": CASE + start + "".join(tokens)}, {})


def test_our_own_export_keeps_its_transformer_and_its_loads_without_pv():
    batch = equip([bushy(25)], pv_share=1.0, ev_share=0.5)
    (grid,) = wired_grids(batch)
    network = only({"grid.m": next(write_matpower(batch))})
    unit, plate = grid.supply.transformer, network.transformer
    assert plate.kva == grid.supply.rating_kva
    assert plate.no_load_loss_w == pytest.approx(unit.no_load_loss_w * grid.supply.parallel)
    assert plate.uk_percent == pytest.approx(
        np.hypot(unit.resistance_percent, unit.reactance_percent)
    )
    assert [load.kw for load in network.load_data] == pytest.approx(grid.loads.p_w / 1000)


def test_tables_without_headers():
    tables = {title: rows[1:] for title, rows in matpower_tables(STREET).items()}
    network = only(as_csv(tables))
    assert (network.loads, network.cables[0].r1) == (["4", "6", "7"], 0.25 * 0.05)


def test_tables_that_list_lengths_and_consumers_apart():
    reading = read(
        {
            "mpc_bus.csv": "bus_i,type,Pd,basekV\n1,3.0,0,0.23\n2,1.0,0,0.23\n3,1.0,0,0.23\n",
            "mpc_branch.csv": ",fbus,tbus,r,x\n0,2,1,0.01,0\n1,2,3,0.02,0\n",
            "mpc_base_mva.csv": "Base MVA\n0.0529\n",
            "branch_extra.csv": ",From Bus,To Bus,Length [km],Branch type\n0,3,2,0.04,EX 3x50\n",
            "load_bus_extra.csv": ",bus_i,Consumer type\n0,2,Farm\n1,3,House\n",
            "p_load.csv": "Date,2,3\n2021-01-01 00:00:00,0.004,0.001\n",
        }
    )
    (network,) = reading.networks
    assert (network.loads, network.lengths_m[1], reading.warnings) == (["2", "3"], 40, [])
    assert (network.cables[1].name, network.cables[1].r1) == ("EX 3x50", 0.5)
