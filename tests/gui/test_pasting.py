"""A table that went to a spreadsheet comes back by its names."""

from itertools import permutations

import pytest

from tests.support import small_site, unit
from wnstudio.gui.tables.blocks import entered, entries_of
from wnstudio.gui.tables.sheets import SHEETS
from wnstudio.project.edits import EditRefused

HEADERS = "Name\tPlant\tTemperature °C\tLoad A kg/h\tInlet limit A ppm\tOutlet limit A ppm"
RINSE, SCRUBBER, WASHER = "Rinse\t\t20\t1\t20\t150", "Scrubber\t\t20\t4\t100\t400", "Washer\t\t20\t2\t50\t100"


@pytest.fixture
def site():
    return small_site(
        processes=[unit("Scrubber", 4, 100, 400), unit("Washer", 2, 50, 100)],
        distances_m=[("FW", "Washer", 900)],
        rules={"forbidden": [("Scrubber", "Washer")]},
    )


def with_rinse(site):
    return site.changed(processes=[*site.processes, unit("Rinse", 1, 20, 150)])


def pasted(project, title, lines, top=0, left=0):
    block = [line.split("\t") for line in lines]
    return entered(project, SHEETS[title], entries_of(SHEETS[title](project), block, top, left))


def test_a_row_that_was_inserted_is_added_and_bans_and_distances_stay(user, site):
    user.open(site)
    user.click_cell("Process units", 0, 0)
    user.paste("\r\n".join([HEADERS, RINSE, SCRUBBER, WASHER, ""]))
    assert user.project == with_rinse(site)
    assert user.message == "Rows are matched by name. Added: Rinse."
    user.press("Ctrl+Z")
    assert user.project == site


def test_a_row_that_was_renamed_or_left_out_is_kept_and_that_is_said(user, site):
    user.open(site)
    user.click_cell("Process units", 0, 0)
    user.paste("\n".join([RINSE, WASHER]))
    assert user.project == with_rinse(site)
    assert user.message.endswith("Added: Rinse. Not in the block, and kept: Scrubber.")


@pytest.mark.parametrize("headers", [[], [HEADERS]])
@pytest.mark.parametrize("top", [0, 1, 2])
def test_in_any_order_and_wherever_it_is_pasted(site, headers, top):
    for rows in permutations([RINSE, SCRUBBER, WASHER, "\t\t"]):
        assert pasted(site, "Process units", [*headers, *rows], top) == with_rinse(site)


def test_figures_follow_their_names_whichever_column_holds_those(site):
    units = pasted(site, "Process units", ["Load A kg/h\tName", "7\twasher ", "9\tScrubber"]).processes
    assert [(each.name, each.load_kg_h["A"]) for each in units] == [("Scrubber", 9), ("washer", 7)]


@pytest.mark.parametrize(
    ("title", "headers", "row", "fields"),
    [
        ("Process units", "Highest flow t/h", "Washer\t70", {"max_flow_t_h": 70}),
        ("Sources", "Price per t", "FW\t3", {"cost_per_t": 3}),
        (
            "Discharge",
            "Highest temperature °C\tFee per t",
            "WW\t35\t2",
            {"max_temperature_c": 35, "cost_per_t": 2},
        ),
        (
            "Treatment",
            "Least flow t/h\tCapital cost at 1 t/h",
            "RO\t4\t900",
            {"min_flow_t_h": 4, "capital_cost": 900},
        ),
    ],
)
def test_the_headers_of_the_first_release_are_still_known(site, title, headers, row, fields):
    element = pasted(site, title, [f"Name\t{headers}", row]).element(row.split("\t")[0])
    assert element.model_dump(include=set(fields)) == fields


def test_so_are_its_rules_and_its_prices_in_a_currency(site):
    rules = pasted(site, "Rules", ["\tValue", "Most exchangers\t3", "Least approach\t7"]).rules
    assert (rules.max_exchangers, rules.min_approach_k) == (3, 7)
    site = site.changed(display_units={"currency": "€"})
    assert pasted(site, "Sources", ["Name\tPrice € per t", "FW\t3"]).sources[0].cost_per_t == 3


def test_contaminants_and_plants_are_matched_too(site):
    assert pasted(site, "Contaminants", ["Salt", "A"]) == site.changed(contaminants=["A", "Salt"])
    site = pasted(site, "Process units", ["Scrubber\tEast", "Washer\tWest"])
    after = pasted(site, "Plants", ["North", *(plant.name for plant in reversed(site.plants))])
    assert (after.processes, after.plants[-1].name) == (site.processes, "North")


def test_new_names_alone_rename(site):
    assert pasted(site, "Process units", ["S1", "W1"]).rules.forbidden == (("S1", "W1"),)


@pytest.mark.parametrize(
    ("title", "lines", "cause"),
    [
        ("Process units", [WASHER, SCRUBBER, WASHER], "has “Washer” twice"),
        ("Process units", [RINSE, RINSE], "already named “Rinse”"),
        ("Process units", [WASHER, RINSE.removeprefix("Rinse")], "one has no name"),
        ("Process units", [HEADERS.replace("°C", "°F"), WASHER], "has no “Temperature °F”"),
        ("Distances", ["\tFW\tRinse\tWW", "FW\t\t5\t6", "WW\t6\t7\t"], "has no “Rinse”"),
    ],
)
def test_what_cannot_be_matched_is_refused(site, title, lines, cause):
    with pytest.raises(EditRefused, match=cause):
        pasted(site, title, lines)
