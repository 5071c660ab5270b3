"""A cluster with another festivpy, or none, is refused. Its processes are ours, on loopback."""

import sys

import pytest
from toy import unit, write

import festivpy
from festivpy.simulation import workers


@pytest.fixture(scope="module")
def client():
    with workers.local(1) as client:
        yield client


def test_a_worker_with_another_version_or_none(client, tmp_path):
    def pose_as(version):
        import festivpy

        festivpy.__version__ = version

    def uninstall():
        sys.modules["festivpy"] = None

    write(tmp_path, [unit("gas", 100, 30)], 50)
    client.run(pose_as, "0.0.1")
    with pytest.raises(festivpy.InputError, match=r"dask worker .* has festivpy 0\.0\.1; install"):
        festivpy.simulate(tmp_path, tmp_path / "run.h5", scheduler=client.scheduler.address)
    client.run(uninstall)
    with pytest.raises(festivpy.InputError, match=r"dask worker .* cannot import festivpy"):
        festivpy.simulate(tmp_path, tmp_path / "run.h5", scheduler=client.scheduler.address)
    assert not list(tmp_path.glob("run.h5*"))


def test_a_scheduler_with_other_code(client, tmp_path, monkeypatch):
    ours = (festivpy.__version__, "another digest")
    monkeypatch.setattr("festivpy.simulation.installations._here", lambda: ours)
    with pytest.raises(festivpy.InputError, match="the dask scheduler has another build"):
        scenario = write(tmp_path, [unit("gas", 100, 30)], 50)
        festivpy.simulate(scenario, scheduler=client.scheduler.address)
