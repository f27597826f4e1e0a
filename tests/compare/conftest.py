"""Small cases and studies, the command line in its own process, and a headless browser."""

import base64
import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import earthline
from earthline.compare import Report
from earthline.files.casefile import save_case
from earthline.method import Estimate
from earthline.registry import get_method

PLUGIN = Path(__file__).with_name("troubled_methods.py")


@pytest.fixture(scope="session")
def wire():
    """The keys of the one-wire line of Freitas et al. (2015), with some of them replaced."""

    def tables(name="a", frequencies=(50, 1000, 5000), **ground):
        conductor = {"name": name, "x": 0, "height": 20, "radius": 0.015, "conductivity": 5.7e7}
        return {
            "frequencies": list(frequencies),
            "conductor": [conductor],
            "ground": ground or {"resistivity": 100},
        }

    return tables


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[2] / "examples"


@pytest.fixture
def study_file(tmp_path, wire):
    """Writes a study file with this text, on a wire over flat ground."""

    def write(text, name="study.toml"):
        save_case(earthline.Case.from_dict(wire()), tmp_path / "wire.toml")
        (tmp_path / name).write_text(f'case = "wire.toml"\n{text}', encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def start(tmp_path):
    """Starts `earthline` with the troubled methods loaded, and ends it if the test has not."""
    started = []

    def begin(*arguments, env=(), **options):
        process = subprocess.Popen(
            [sys.executable, "-m", "earthline", "--plugin", PLUGIN, *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, **dict(env)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )
        started.append(process)
        return process

    yield begin
    for process in started:
        process.kill()
        process.communicate()


class Browser:
    """Chromium, driven over a pipe by its DevTools protocol, and unable to resolve any host."""

    def __init__(self, program, profile):
        # Chromium takes commands on descriptor 3 and answers on 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        flags = [
            "--headless",
            "--disable-gpu",
            "--disable-dev-shm-usage",
            "--hide-scrollbars",
        ]
        flags += [
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--no-proxy-server",
        ]
        flags += ["--remote-debugging-pipe", f"--user-data-dir={profile}"]
        # Chromium cannot start its sandbox as root.
        flags += ["--no-sandbox"] * (os.geteuid() == 0)
        self._process = subprocess.Popen(
            [*shell, program, *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._numbers, self._unread, self._session, self.events = itertools.count(1), b"", {}, []
        target = self._call("Target.createTarget", url="about:blank")
        self._session = self._call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Log", "Runtime"):
            self._call(f"{domain}.enable")

    def open(self, page, width):
        self._call(
            "Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False
        )
        self.events.clear()
        self._call("Page.navigate", url=page.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.events.append(self._read())

    def seen(self, *kinds):
        return [event["params"] for event in self.events if event.get("method") in kinds]

    def evaluate(self, expression):
        return self._call("Runtime.evaluate", expression=expression, returnByValue=True)["result"]["value"]

    def screenshot(self):
        return base64.b64decode(self._call("Page.captureScreenshot", captureBeyondViewport=True)["data"])

    def close(self):
        self._process.terminate()
        self._process.communicate()

    def _call(self, method, **params):
        number = next(self._numbers)
        message = {"id": number, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        while (answer := self._read()).get("id") != number:
            self.events.append(answer)
        return answer["result"]

    def _read(self):
        while b"\0" not in self._unread:
            block = self._process.stdout.read1()
            assert block, "Chromium has stopped"
            self._unread += block
        message, self._unread = self._unread.split(b"\0", 1)
        return json.loads(message)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    running = Browser(program, tmp_path_factory.mktemp("profile"))
    yield running
    running.close()


@pytest.fixture(scope="session")
def scaled():
    """Makes a method that gives `exact`'s R times a factor, so that its error is known: the factor less 1."""

    # Defined in here, the class goes to a worker whole, as one from a notebook does.
    class Scaled(earthline.Method):
        citation, assumptions = "none", "those of exact"

        def __init__(self, name, factor, estimate=None):
            self.name, self.factor, self.estimate = name, factor, estimate

        def solve(self, problem):
            true = get_method("exact").solve(problem)
            impedance = true.impedance + (self.factor - 1) * true.impedance.real
            estimate = self.estimate and Estimate(0 * impedance, self.estimate + 0 * problem.s.real)
            return earthline.Solution(impedance, true.admittance, estimate)

    return Scaled


@pytest.fixture
def no_report(monkeypatch):
    """Leaves out a study's report, which takes longer than the small studies here."""
    monkeypatch.setattr(Report, "save", lambda *_, **__: [])
