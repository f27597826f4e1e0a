"""Nothing finished is lost: each study here is stopped somehow, and must end as an unbroken run does."""

import contextlib
import csv
import json
import os
import resource
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest

from earthline.cli import run
from earthline.compare import Study, run_study
from earthline.compare.parallel import cluster

SOILS = [100, 200, 300, 500, 600, 700]
GATED = f'methods = ["gated"]\nreference = "gated"\n[vary]\n"ground.resistivity" = {SOILS}\n'


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def finish(process):
    output, messages = process.communicate(timeout=300)
    assert "Traceback" not in messages
    return process.returncode, output, messages


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Gate:
    """The folder through which the method `gated` reports, and is let go on."""

    def __init__(self, folder):
        self.folder, self.env = folder, {"GATE": str(folder)}

    def waiting(self):
        """The process that has reached the gate, and its parent."""
        mark = wait_for(lambda: next(self.folder.glob("waiting-*"), None))
        return [int(pid) for pid in mark.name.split("-")[1:]]

    def open(self):
        (self.folder / "open").touch()

    def solves(self):
        return sorted(map(int, (self.folder / "log").read_text().split()))


@pytest.fixture
def gate(tmp_path):
    return Gate(tmp_path)


@pytest.fixture(scope="module")
def unbroken(wire, tmp_path_factory):
    """The table of the same study run straight through, by the formula that `gated` calls."""
    folder = tmp_path_factory.mktemp("unbroken")
    keys = {"case": wire(), "methods": "deri", "reference": "deri", "vary": {"ground.resistivity": SOILS}}
    run_study(Study.from_dict(keys), folder, jobs=1)
    return (folder / "results.csv").read_text().replace("deri", "gated")


def test_after_ctrl_c_and_kill_9_only_unfinished_solves_are_repeated(
    start, study_file, gate, unbroken, tmp_path
):
    command = ("study", study_file(GATED), "-o", "out", "--jobs", 1)
    for stop, status in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
        study = start(*command, env=gate.env, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        worker, _ = gate.waiting()
        study.send_signal(stop)
        assert finish(study)[0] == status
        wait_for(lambda worker=worker: has_ended(worker))
        assert not (tmp_path / "out" / "results.csv").exists()
        next(tmp_path.glob("waiting-*")).unlink()
    gate.open()
    assert finish(start(*command, env=gate.env))[0] == 0
    assert (tmp_path / "out" / "results.csv").read_text() == unbroken
    assert gate.solves() == sorted([*SOILS, 500, 500])


def test_a_killed_worker_is_replaced(start, study_file, gate, unbroken, tmp_path):
    study = start("study", study_file(GATED), "-o", "out", "--jobs", 2, env=gate.env)
    os.kill(gate.waiting()[0], signal.SIGKILL)
    gate.open()
    assert finish(study)[0] == 0
    assert (tmp_path / "out" / "results.csv").read_text() == unbroken


def test_a_full_disk_is_one_message_and_loses_nothing(start, study_file, gate, unbroken, tmp_path):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (36_000, 36_000))

    gate.open()
    command = ("study", study_file(GATED), "-o", "out", "--jobs", 1)
    status, _, messages = finish(start(*command, env=gate.env, preexec_fn=fill_disk))
    assert status == 2
    assert "is the disk full?" in messages
    assert finish(start(*command, env=gate.env))[0] == 0
    assert (tmp_path / "out" / "results.csv").read_text() == unbroken
    assert gate.solves().count(100) == 1


def test_each_failure_is_recorded_with_its_cause_and_the_rest_go_on(start, study_file, tmp_path):
    text = (
        'methods = ["troubled"]\ntimeout = "3 s"\n[vary]\n"ground.resistivity" = [400, 300, 200, -1, 100]\n'
    )
    status, output, messages = finish(start("study", study_file(text), "-o", "out", "--jobs", 2))
    assert status == 0
    assert "meshing" not in output
    assert "troubled: 1 solve crashed" in messages
    failures = csv.DictReader((tmp_path / "out" / "failures.csv").read_text().splitlines())
    causes = {(row["ground.resistivity"], row["status"]): row["cause"] for row in failures}
    assert len(causes) == 4
    assert "3 s" in causes["400", "timed out"]
    assert "signal 6" in causes["300", "crashed"]
    assert "the mesher gave up" in causes["300", "crashed"]
    assert causes["200", "failed"] == (
        "this is a fault in the program (Earthline or a plugin), not in your input: "
        "unexpected ZeroDivisionError: a singular cell"
    )
    assert "must be positive" in causes["-1", "invalid"]
    results = csv.DictReader((tmp_path / "out" / "results.csv").read_text().splitlines())
    assert {row["ground.resistivity"] for row in results} == {"100"}


@pytest.fixture
def dask(tmp_path, gate):
    """A scheduler and two worker processes on loopback: its address, and the workers by process id."""
    with contextlib.ExitStack() as stack:

        def launch(*arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *local, "--scheduler-file", "scheduler.json"]
            process = subprocess.Popen(
                command, cwd=tmp_path, env=os.environ | gate.env, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        launch("scheduler", "--port", "0")
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", "scratch")
        workers = [launch("worker", *options) for _ in range(2)]
        record = tmp_path / "scheduler.json"
        wait_for(lambda: record.exists() and record.read_text().endswith("}"))
        yield json.loads(record.read_text())["address"], {worker.pid: worker for worker in workers}


def test_a_cluster_gives_the_same_table_though_a_worker_dies(
    start, study_file, gate, dask, unbroken, tmp_path
):
    address, workers = dask
    study = start("study", study_file(GATED), "-o", "out", "--scheduler", address)
    solver, worker = gate.waiting()
    workers[worker].kill()
    wait_for(lambda: has_ended(solver))
    gate.open()
    assert finish(study)[0] == 0
    assert (tmp_path / "out" / "results.csv").read_text() == unbroken


def test_an_unreachable_scheduler_is_an_error_before_any_work(study_file, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    # A port that is bound but not listened on refuses every connection.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert (
            run(["study", study_file('methods = "deri"'), "-o", tmp_path / "out", "--scheduler", address])
            == 2
        )
    assert f"cannot reach {address}" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
