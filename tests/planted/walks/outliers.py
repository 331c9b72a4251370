"""Sched-Outlier (Theorem 3.1), with the repairs E1 and E3."""

import numpy as np

from planted.walks.moves import EPS, System, incidence, node_field, numbers


class Walk(System):
    def __init__(self, instance):
        edges = instance["edges"]
        super().__init__(numbers(edges, "x"))
        self.epsilon, self.times = float(instance["epsilon"]), numbers(edges, "time")
        _, self.machines = incidence([edge["machine"] for edge in edges])
        names, self.jobs = incidence([edge["job"] for edge in edges])
        self.profits = node_field(instance.get("jobs", {}), names, "profit", 1) @ self.jobs
        self.loads = self.pin(self.machines * self.times)
        self.assignments = self.pin(self.jobs)
        self.add(self.jobs, upper=1)
        self.pin(self.profits[None, :])

    def revise(self):
        floating = self.floating()
        self.drop(self.loads[self.machines @ floating <= 1])  # D1′
        self.drop(self.assignments[self.jobs @ floating <= 1])  # D2′

    def release(self):
        """Step 3."""
        floating = self.floating()
        count, held = self.machines @ floating, self.machines @ (self.x * floating)
        self.drop(self.assignments[self.jobs @ self.x < 1 - EPS])
        self.drop(self.loads[held > count - 1 - self.epsilon - EPS])

    def last_iteration(self):
        """Place the floating jobs of a vertex: along any path or tail from its singleton job, then round the cycles."""
        job, machine = self.jobs.argmax(axis=0), self.machines.argmax(axis=0)
        left = list(np.flatnonzero(self.floating()))
        x = np.where(self.floating(), 0, self.x)

        def singletons():
            return [edge for edge in left if list(job[left]).count(job[edge]) == 1]

        if len(singletons()) == 2:  # Config-2
            left.remove(min(singletons(), key=lambda edge: self.profits[edge]))
        while left:
            taken = (singletons() or left)[:1]
            beside = [edge for edge in left if machine[edge] == machine[taken[0]] and edge != taken[0]]
            if len(beside) == 2:  # Config-4
                taken.append(min(beside, key=lambda edge: self.times[edge]))
            x[taken] = 1
            left = [edge for edge in left if edge not in beside and job[edge] not in job[taken]]
        return x


def sample(instance, rng, watch=lambda point: None):
    walk = Walk(instance)
    if not walk.walk(rng, watch):
        walk.x = walk.last_iteration()
        watch(walk.x)
    return np.rint(walk.x)
