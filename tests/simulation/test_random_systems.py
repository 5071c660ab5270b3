"""Random small systems, through random timelines and the audit."""

import pytest
from simulation.random_systems import scenario
from toy import write

import festivpy


@pytest.mark.filterwarnings("ignore::festivpy.InputWarning")
@pytest.mark.parametrize(
    "seed", [*range(4), 10, 14, 17, 19, 23, 47, 101, 105, 7067, 7105, 7125, 7134]
)
def test_every_run_solves_and_passes_the_audit(tmp_path, seed):
    audit = festivpy.simulate(write(tmp_path, **scenario(seed))).check()
    assert audit.ok, str(audit)


@pytest.mark.filterwarnings("ignore::festivpy.InputWarning")
@pytest.mark.parametrize("seed", [205, 216, 219, 221, 268])
def test_so_does_every_run_that_may_deploy_any_unit(tmp_path, seed):
    keys = scenario(seed) | {"deployment": {"units": "any"}}
    audit = festivpy.simulate(write(tmp_path, **keys)).check()
    assert audit.ok, str(audit)
