"""SIGKILL at random moments of the day's work. `make faults` runs the same for many more days."""

import os
import random
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.faults.deployment import NO_ANSWER
from tests.faults.servers import PATIENCE, until
from tests.faults.trading import DEALS, DERIVED, Day, chain

KILLS = int(os.environ.get("FAULT_KILLS", "1"))
"""The least on each database. A day has seven, and is always finished."""
SEED = int(os.environ.get("FAULT_SEED", "1"))
pytestmark = [pytest.mark.services, pytest.mark.timeout(400 + 20 * KILLS)]


class Killer:
    """Waits until its victim has begun to write, and then a random time more.

    For each step that time adapts, so that most kills fall inside the write and the others just after it.
    A worker runs only when it is the victim or is to recover, so the one who writes is always the victim.
    """

    def __init__(self, deployment):
        self.deployment, self.random = deployment, random.Random(SEED)
        self.longest = defaultdict(lambda: 0.06)
        self.kills, self.inside = Counter(), Counter()
        self.web = deployment.start_web()
        deployment.start("beat")
        deployment.wait_for_health()

    def command(self, step, arguments):
        """Returns whether the command had said that it was done."""
        process = self.deployment.start(*arguments)
        self._kill(step, process, lambda probe: process.poll() is not None)
        self.deployment.verify()
        assert process.returncode in (0, -9), process.output
        return process.returncode == 0

    def request(self, step, send):
        """Returns whether the server had answered."""
        with ThreadPoolExecutor(1) as pool:
            sent = pool.submit(send)
            self._kill(step, self.web, lambda probe: sent.done())
            error = sent.exception(PATIENCE)
        assert error is None or isinstance(error, NO_ANSWER), error
        self.web = self.deployment.start_web()
        self.deployment.verify()
        self.deployment.wait_for_health()
        return error is None

    def job(self, step):
        """A worker takes the waiting jobs, and dies with the messages that it holds."""
        self._kill(step, self.deployment.start("worker"), self.deployment.has_no_jobs)

    def recover(self):
        """A new worker finishes what is left, with no one's help."""
        worker = self.deployment.start("worker")
        self.deployment.verify()
        until(self.deployment.has_no_jobs, "the jobs to be done")
        worker.destroy()

    def _kill(self, step, process, is_over):
        with closing(self.deployment.connect()) as probe:
            until(
                lambda: self.deployment.is_writing(probe) or is_over(probe), f"{step} to begin", every=0.008
            )
            time.sleep(self.random.uniform(0, self.longest[step]))
            inside = self.deployment.is_writing(probe)
        process.destroy()
        self.longest[step] *= 1.4 if inside else 0.5
        self.kills[step] += process.returncode == -9
        self.inside[step] += inside


def whole(found, acknowledged, *, before, after):
    """Whether a step is there. It must be all there, or else wholly absent and not acknowledged."""
    assert found == after or (found == before and not acknowledged)
    return found == after


def survive(killer, day):
    done = killer.command("importer", day.importing(0))
    if not whole(day.deals(), done, before=0, after=DEALS):
        day.upload(0)

    done = killer.command("assess", day.assessing())
    if not whole(day.drafts(), done, before=0, after=DERIVED + 1):
        day.assess()

    done = killer.request("web: import", lambda: day.upload(1))
    if not whole(day.deals(), done, before=DEALS, after=2 * DEALS):
        day.upload(1)

    killer.job("worker: assessment")
    assert day.is_drafted_at(600) or day.is_drafted_at(601)
    killer.recover()
    assert day.is_drafted_at(601)

    seen = day.assess()
    done = killer.request("web: sign-off", lambda: day.sign(seen))
    if not whole(day.prices(), done, before={}, after={1: chain(601)}):
        day.sign(seen)

    day.propose()
    done = killer.request("web: approval", day.approve)
    if not whole(day.correction_state(), done, before="proposed", after="approved"):
        day.approve()

    killer.job("worker: cascade")
    whole(day.prices(), False, before={1: chain(601)}, after={1: chain(601), 2: chain(602)})
    killer.recover()
    day.check_corrected_once()


def test_nothing_is_lost_half_written_or_published_twice(deployment):
    killer, days = Killer(deployment), []
    while killer.kills.total() < KILLS:
        days.append(Day(deployment, len(days)))
        survive(killer, days[-1])
    for day in days:
        day.check_corrected_once()
    deployment.verify()
    print(
        f"\n{killer.kills.total()} kills in {len(days)} days, {killer.inside.total()} of them inside a write"
    )
    for step, kills in killer.kills.items():
        print(f"  {step:<20}{kills:>4}{killer.inside[step]:>4}")
