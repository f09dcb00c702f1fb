from tests.support import example, simple_design
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import judge
from wnstudio.solver.drafts.draft import Draft, Spot
from wnstudio.solver.drafts.pipe_layout import Piping


def test_tidying_away_a_closed_ring_leaves_no_dry_equipment():
    site, draft = Site.of(example("1")), Draft.of(simple_design())
    heater, junction = draft.add(Spot("heater", "PU1", 5.0)), draft.add(Spot("junction", "PU2"))
    draft.send(heater, junction, 1.0)
    draft.send(junction, heater, 1.0)
    Piping(site).tidy(draft)
    assert len(draft.nodes("heater")) == len(simple_design().heaters)
    assert judge(site, draft).holds
