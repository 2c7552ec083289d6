"""Checkpoints, Ctrl-C and clusters."""

import json
import os
import signal
import socket
import subprocess
import sys
import time

import pandas as pd
import pytest
from support.networks import assert_same_analysis, network, town_graph

import roadskel as rs
from roadskel.engine import checkpoint, cluster
from roadskel.engine.checkpoint import Totals


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    """A network whose run was stopped halfway, and a list that collects the roots done since."""
    monkeypatch.setattr(checkpoint, "WORTH_SAVING", 0)
    net, add, done = network(town_graph(0)), Totals.add, []

    def add_until_half(self, part):
        if self.done.mean() > 0.4:
            raise KeyboardInterrupt
        add(self, part)

    monkeypatch.setattr(Totals, "add", add_until_half)
    with pytest.raises(KeyboardInterrupt):
        rs.analyze(net, checkpoint=tmp_path)
    monkeypatch.setattr(
        Totals, "add", lambda self, part: done.extend(part.roots) or add(self, part)
    )
    return net, done


@pytest.mark.parametrize("engine", ["plain", "fast"])
def test_a_run_carries_on_to_the_same_result(interrupted, tmp_path, engine):
    net, done = interrupted
    resumed = rs.analyze(net, checkpoint=tmp_path, engine=engine)
    assert 0 < len(done) < 0.6 * 900
    assert not list(tmp_path.iterdir())
    assert_same_analysis(resumed, rs.analyze(net, checkpoint=False))


@pytest.mark.parametrize(
    "change",
    [
        {"alpha": 1},
        {"seed": 1},
        {"direction": "in"},
        {"metric": "toll"},
        {"reach_metric": "hops"},
        {},
    ],
)
def test_a_checkpoint_of_other_settings_or_input_is_not_used(interrupted, tmp_path, change):
    net, done = interrupted
    if not change:
        graph = town_graph(0)
        next(iter(graph.edges(data=True)))[2]["time"] += 0.001
        net = network(graph)
    rs.analyze(net, checkpoint=tmp_path, **change)
    assert len(done) == 900


@pytest.mark.parametrize("damage", [lambda b: b[:999], lambda b: b[:2000] + b"?" * 9 + b[2009:]])
def test_a_damaged_checkpoint_is_not_used(interrupted, tmp_path, caplog, damage):
    net, done = interrupted
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    rs.analyze(net, checkpoint=tmp_path)
    assert len(done) == 900
    assert "damaged" in caplog.text


def test_an_unwritable_checkpoint_folder_does_not_stop_the_run(
    tmp_path, monkeypatch, caplog, helsinki
):
    monkeypatch.setattr(checkpoint, "SAVE_EVERY", 0)
    (tmp_path / "file").touch()
    assert rs.analyze(helsinki, checkpoint=tmp_path / "file" / "below").exact
    assert "without checkpoints" in caplog.text


def wait_for(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("stop", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_the_same_command_carries_on_after_a_signal(tmp_path, cli, coquimbo, stop, status):
    arguments = ["analyze", "coquimbo", "--checkpoint", "saved", "-o", "out", "--format", "csv"]
    program = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from roadskel.engine import checkpoint; checkpoint.SAVE_EVERY = 0;"
        "from roadskel.cli.main import main; main()"
    )
    command = [sys.executable, "-c", program, *arguments, "--engine", "plain", "--jobs", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: list(tmp_path.glob("saved/[!.]*.npz")))
        process.send_signal(getattr(signal, stop))
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == status
    assert not (tmp_path / "out").exists()
    assert "Carrying on from a checkpoint" in cli(*arguments).stderr
    whole = rs.analyze(coquimbo)
    assert pd.read_csv("out/nodes.csv")["width"].tolist() == whole.nodes["width"].tolist()
    loads = pd.read_csv("out/edges.csv", converters={"skeleton_load": float})["skeleton_load"]
    assert loads.tolist() == whole.edges["skeleton_load"].tolist()


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, processes=True, **options) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def test_the_command_runs_on_a_scheduler(client, cli, helsinki):
    output = cli("analyze", "helsinki", "--scheduler", client.scheduler.address, "--json").stdout
    assert json.loads(output)["mean_width"] == rs.analyze(helsinki).mean_width


def test_trips_run_on_a_cluster(client, la_serena):
    options = {"weights": "coquimbo", "engine": "fast", "horizon": 200}
    assert rs.trips(la_serena, client=client, **options).edges.equals(
        rs.trips(la_serena, **options).edges
    )


def test_each_worker_gets_the_network_once(client, coquimbo):
    before = client.run(lambda dask_worker: len(dask_worker.transfer_incoming_log))
    assert_same_analysis(rs.analyze(coquimbo, client=client), rs.analyze(coquimbo))
    logs = client.run(
        lambda dask_worker: [list(e["keys"]) for e in dask_worker.transfer_incoming_log]
    )
    fetched = [sum(logs[worker][start:], []) for worker, start in before.items()]  # noqa: RUF017
    assert sorted(map(len, fetched)) == [0, 1]  # one has it from us, and the other from that one


def test_a_worker_killed_midway_changes_nothing(client, coquimbo, monkeypatch):
    expected, add, killed = rs.analyze(coquimbo), Totals.add, []
    pids = client.run(os.getpid)

    def add_and_kill(self, part):
        add(self, part)
        if not killed:
            killed.append(self.done.mean())
            os.kill(next(iter(pids.values())), getattr(signal, "SIGKILL", signal.SIGTERM))

    monkeypatch.setattr(Totals, "add", add_and_kill)
    assert_same_analysis(rs.analyze(coquimbo, client=client, engine="plain"), expected)
    assert killed[0] < 0.5
    assert set(client.run(os.getpid).values()) != set(pids.values())


def test_an_absent_scheduler_is_explained(helsinki, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(rs.RoadskelError, match="No dask scheduler answers"):
            rs.analyze(helsinki, client=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_a_missing_extra_is_explained(helsinki, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(rs.RoadskelError, match="dask extra"):
        rs.analyze(helsinki, client="anywhere")


def test_a_lost_scheduler_is_explained(coquimbo, monkeypatch):
    distributed, add = pytest.importorskip("distributed"), Totals.add
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as local:

        def add_and_close(self, part):
            add(self, part)
            local.sync(local.scheduler.close)

        monkeypatch.setattr(Totals, "add", add_and_close)
        monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 1)
        with pytest.raises(rs.RoadskelError, match="scheduler was lost"):
            rs.analyze(coquimbo, client=local.scheduler_address, engine="plain", checkpoint=False)


@pytest.mark.parametrize("job", ["scenario", "compare"])
def test_finished_passes_are_not_repeated(helsinki, tmp_path, monkeypatch, job):
    def run():
        if job == "compare":
            return rs.compare(helsinki, seeds=1, checkpoint=tmp_path)
        return rs.scenario(
            helsinki, [{"action": "close", "name": "Kaivokatu"}], checkpoint=tmp_path
        )

    monkeypatch.setattr(checkpoint, "WORTH_SAVING", 0)
    add, passes, stop_at = Totals.add, [], [2]

    def counting(self, part):
        passes.extend([self] * (self not in passes))
        if len(passes) in stop_at:
            raise KeyboardInterrupt
        add(self, part)

    monkeypatch.setattr(Totals, "add", counting)
    with pytest.raises(KeyboardInterrupt):
        run()
    counts = []
    for _ in range(2):
        passes.clear()
        stop_at.clear()
        run()
        counts.append(len(passes))
        assert not list(tmp_path.iterdir())
    assert counts[0] == counts[1] - 1
