"""`compare` in other processes."""

import os
import random
import signal
from collections import Counter
from concurrent.futures import Executor, Future, ProcessPoolExecutor

import pytest
from distributed import Client, LocalCluster

import elbowroom

METHODS = ["esta", "esta-random:runs=40", "cfsa-fair"]


def project(seed):
    dice = random.Random(seed)
    tasks = {f"t{n}": {"duration": dice.randint(1, 9), "needs": {"crew": dice.randint(1, 3)}} for n in range(14)}
    return elbowroom.Problem(resources={"crew": 5}, tasks=tasks, deadline=70)


def study(executor=None, methods=METHODS):
    return elbowroom.compare([project(seed) for seed in range(8)], methods, seeds=3, executor=executor)


class KillsAWorkerMidway(Executor):
    def __init__(self, client):
        self.client, self.inner, self.futures = client, client.get_executor(), []

    def submit(self, function, /, *arguments):
        self.futures.append(self.inner.submit(function, *arguments))
        if len(self.futures) == 50:
            self.futures[10].result()
            self.killed = min(self.client.run(os.getpid).values())
            os.kill(self.killed, signal.SIGKILL)
        return self.futures[-1]


def test_a_dask_cluster_that_loses_a_worker_gives_the_serial_results():
    methods = {"thesis": "esta", "random": "esta-random:runs=40", "own": lambda arc: arc.slack + arc.random}
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(processes=True, **settings) as cluster, Client(cluster) as client:
        executor = KillsAWorkerMidway(client)
        found = study(executor, methods)
        assert executor.killed != os.getpid()
    assert len(found.runs) == 72
    assert found == study(None, methods)


def test_forked_processes_give_them_too():
    serial = study()
    with ProcessPoolExecutor(2) as executor:
        assert study(executor) == serial
    assert sum(run.status == "feasible" for run in serial.runs) > 48


class LosesEachRun(Executor):
    def __init__(self, times):
        self.times, self.losses = times, Counter()

    def submit(self, function, /, *arguments):
        future = Future()
        if self.losses[arguments] < self.times:
            self.losses[arguments] += 1
            future.set_exception(ValueError("lost"))
        else:
            future.set_result(function(*arguments))
        return future


def test_a_lost_run_is_tried_twice_more():
    assert study(LosesEachRun(2), ["esta"]) == study(None, ["esta"])
    with pytest.raises(ValueError, match="lost"):
        study(LosesEachRun(3), ["esta"])
