import json

import pytest

from tests.support import example, simple_design
from wnstudio.assets import RESOURCES, example_files
from wnstudio.files.json_text import MAX_BYTES, MAX_NESTING
from wnstudio.files.project_file import read_project, write_project
from wnstudio.network.result import Result
from wnstudio.network.verifier import verify
from wnstudio.project import edits
from wnstudio.project.elements import Process, Treatment
from wnstudio.project.problems import InputError
from wnstudio.project.project import MAX_CONTAMINANTS, MAX_ELEMENTS, new_project
from wnstudio.project.site import Site

TEXT = (RESOURCES / "examples" / "example-1.wns").read_text(encoding="utf-8")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "Мойка 工場 1.wns"


def faults(path, text):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as refusal:
        read_project(path)
    assert str(path) in str(refusal.value)
    return [str(problem) for problem in refusal.value.problems]


def damaged(*replacements):
    text = TEXT
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def solved():
    project = example("1")
    return Result(project, "solved", (verify(Site.of(project), simple_design()),))


@pytest.mark.parametrize("shipped", example_files(), ids=lambda file: file.stem)
def test_examples_come_back_equal(path, shipped):
    project = read_project(shipped).project
    write_project(path, project)
    assert read_project(path).project == project


def test_a_half_drawn_site_comes_back_as_it_was(path):
    project = edits.add_element(new_project(), Process(name='Мойка "4"', position_m=(1.5, -20)))
    project = edits.add_element(project, Treatment(name="<b>TU</b>", removal={"A": 0.9}))
    write_project(path, project)
    assert read_project(path).project == project
    assert "null" not in path.read_text(encoding="utf-8")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_file_saved_by_notepad_opens(path, encoding):
    path.write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert read_project(path).project == example("1")


DAMAGE = {
    'PU1: temprature_c: unknown key; did you mean "temperature_c"?': (
        '"temperature_c": 40',
        '"temprature_c": 40',
    ),
    "PU2: load_kg_h.A: this key is given more than once": ('{"A": 5}', '{"A": 5, "A": 6}'),
    "PU3: temperature_c: must be a finite number, but is nan": (": 75", ": NaN"),
    "PU3: load_kg_h.A: must be at least 0, but is -30": ('{"A": 30}', '{"A": -30}'),
    'PU4: load_kg_h.Z: "Z" is not a listed contaminant': ('{"A": 4}', '{"Z": 4}'),
    "FW: name: is used by more than one element": ("0.375}", '0.375}, {"name": "FW"}'),
    "distances_m: FW to PU1: must be a number, but is 'far'": ("360", '"far"'),
    "rules: junctions: must be true or false, but is 1": ('"junctions": true', '"junctions": 1'),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_a_fault_is_given_with_its_place_and_cause(path, message):
    assert faults(path, damaged(DAMAGE[message])) == [message]


def test_all_faults_are_given_at_once(path):
    assert sorted(faults(path, damaged(*DAMAGE.values()))) == sorted(DAMAGE)


def test_a_misspelt_section_does_not_condemn_every_reference_to_it(path):
    assert faults(path, damaged(('"processes"', '"proceses"'))) == [
        'proceses: unknown key; did you mean "processes"?'
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        (TEXT[:500], "line "),
        ("[1, 2]", "another kind of file"),
        (damaged(('"version": 1', '"version": 2')), "update wnstudio"),
        ("[" * 30 + "]" * 30, f"more than {MAX_NESTING} levels"),
        ("[" * 100_000, f"more than {MAX_NESTING} levels"),
    ],
    ids=["empty", "cut short", "not a project", "newer", "nested", "bottomless"],
)
def test_a_file_that_is_no_project_is_refused(path, text, words):
    (fault,) = faults(path, text)
    assert words in fault


@pytest.mark.parametrize("key", list(json.loads(TEXT)))
@pytest.mark.parametrize("value", [None, -1, [[]], [{"name": []}], {"x": [1]}])
def test_a_section_of_the_wrong_shape_is_refused(path, key, value):
    content = json.loads(TEXT) | {key: value, "unheard_of": 1}
    assert any(fault.startswith((key, "unheard_of")) for fault in faults(path, json.dumps(content)))


def test_limits_are_stated(path):
    crowded = json.loads(TEXT) | {"demands": [{"name": f"D{n}"} for n in range(MAX_ELEMENTS)]}
    assert f"at most {MAX_ELEMENTS} elements" in faults(path, json.dumps(crowded))[0]
    soup = json.loads(TEXT) | {"contaminants": [f"C{n}" for n in range(MAX_CONTAMINANTS + 1)]}
    assert f"at most {MAX_CONTAMINANTS} contaminants" in faults(path, json.dumps(soup))[0]
    with path.open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than 50 MB"):
        read_project(path)


def test_a_result_comes_back_current_or_stale_as_it_was_saved(path):
    result = solved()
    for project, current in (
        (result.project, True),
        (edits.change_element(result.project, "PU1", temperature_c=41.0), False),
        (edits.remove_elements(result.project, {"PU1", "WW"}), False),
    ):
        write_project(path, project, result)
        opened = read_project(path)
        assert opened.result.is_current_for(opened.project) is current
        assert opened.result.best.total_annual_cost == pytest.approx(result.best.total_annual_cost)


@pytest.mark.parametrize("edit", [('"flow_t_h": 20', '"flow_t_h": 10'), ('{"A": 30.0}', '{"A": 31}')])
def test_a_result_that_was_edited_by_hand_is_left_out_with_a_notice(path, edit):
    write_project(path, example("1"), solved())
    path.write_text(path.read_text(encoding="utf-8").replace(*edit, 1), encoding="utf-8")
    opened = read_project(path)
    assert opened.result is None
    assert "left out" in opened.notices[0]
