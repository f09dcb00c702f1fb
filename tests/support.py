"""Projects and designs that many tests share."""

from wnstudio.assets import RESOURCES
from wnstudio.files.project_file import read_project
from wnstudio.network.design import Design, Exchanger, Junction, Pipe, UtilityExchanger


def example(name, **rules):
    project = read_project(RESOURCES / "examples" / f"example-{name}.wns").project
    return project.changed(rules=project.rules.changed(**rules))


def kilowatts(flow_t_h, kelvin):
    return flow_t_h / 3.6 * 4.2 * kelvin


def simple_design():
    """A design for Example 1 that is worked out on paper: 120 t/h of freshwater and one reuse.

    PU1 takes 20 t/h, PU2 50 and PU3 50; PU4 reuses PU1's water. E1 warms 100 t/h from 20 to 75 °C
    with the 87.5 °C effluent of PU2 and PU3, which leaves at 32.5 °C. With PU4's 20 t/h at 50 °C that
    is 4250/120 °C, and C1 cools it to 30 °C.
    """
    flows = {
        ("FW", "H1"): 20,
        ("H1", "PU1"): 20,
        ("PU1", "H3"): 20,
        ("H3", "PU4"): 20,
        ("FW", "E1.cold"): 100,
        ("E1.cold", "PU3"): 50,
        ("E1.cold", "H2"): 50,
        ("H2", "PU2"): 50,
        ("PU2", "E1.hot"): 50,
        ("PU3", "E1.hot"): 50,
        ("E1.hot", "J1"): 100,
        ("PU4", "J1"): 20,
        ("J1", "C1"): 120,
        ("C1", "WW"): 120,
    }
    return Design(
        pipes=tuple(Pipe(source, target, flow) for (source, target), flow in flows.items()),
        exchangers=(Exchanger("E1", kilowatts(100, 55), "PU3", "PU3"),),
        heaters=(
            UtilityExchanger("H1", kilowatts(20, 20), "PU1"),
            UtilityExchanger("H2", kilowatts(50, 25), "PU2"),
            UtilityExchanger("H3", kilowatts(20, 10), "PU4"),
        ),
        coolers=(UtilityExchanger("C1", kilowatts(120, 4250 / 120 - 30), "PU4"),),
        junctions=(Junction("J1", "PU4"),),
    )
