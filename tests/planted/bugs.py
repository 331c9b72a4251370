"""The planted bugs. Each changes a line or two of one walk, as a slip or a misreading of the paper would."""

from planted.versions import Version

_COIN = "rng.random() < down / (up + down)"
_EXCHANGED = {_COIN: "rng.random() < up / (up + down)"}
_D3 = "keeps_load[(count == 3) & tight] = False"
_D2 = "capacity[count == 2] = np.ceil(held - EPS)[count == 2]"
_WHILE = "while self.floating().any():"
_HELD = "null_vector(held[held.any(axis=1)])"
_TIGHT_D3 = "(count == 3) & self.tight()[self.capacities]"
_JOBS = "self.add(jobs, np.floor(jobs @ self.x + EPS), np.ceil(jobs @ self.x - EPS))"
_STEP_3 = "held > count - 1 - self.epsilon - EPS"
_D1 = "(sent == 1) | ((sent == 2) & tight[self.fanouts])"
_FILLS = "(coloured == 3) & tight[self.copies] & (asked[self.owner] == 3)"

_BY_WALK = {
    "sched-cap": {
        "D3 does not ask for a tight capacity": {_D3: "keeps_load[count == 3] = False"},
        "D3 also at four jobs": {_D3: "keeps_load[(count <= 4) & tight] = False"},
        "no D3": {_D3: "pass"},
        "D3 at any whole sum": {_D3: "keeps_load[(count == 3) & (abs(held - np.rint(held)) < EPS)] = False"},
        "D3 drops the capacity too": {
            _D3: f"{_D3}; tight[count == 3] = False; capacity[~keeps_load & (count == 3)] = np.inf"
        },
        "D2 does not rewrite the capacity": {_D2: "pass"},
        "D2's ceiling has no epsilon": {"np.ceil(held - EPS)": "np.ceil(held)"},
        "the chances are exchanged": _EXCHANGED,
        "a slack capacity does not end a step": {"(capacity - held)[~tight]": "np.full(sum(~tight), np.inf)"},
        "within 1e-3 of a capacity is tight": {"held > capacity - EPS": "held > capacity - 1e-3"},
        "within 1e-3 of 0 or 1 is whole": {"(x > EPS) & (x < 1 - EPS)": "(x > 1e-3) & (x < 1 - 1e-3)"},
        "costs stand for times": {'edge["time"]': 'edge["cost"]'},
        "at size: only the first 64 rows are kept": {"rows[rows.any(axis=1)]": "rows[rows.any(axis=1)][:64]"},
        "at size: a fair coin above 40 floating edges": {
            _COIN: "rng.random() < (0.5 if floating.sum() > 40 else down / (up + down))"
        },
        "at size: jobs are counted in four bits": {"machines @ floating,": "machines @ floating % 16,"},
    },
    "matching": {
        "D2 is not modified": {"two_sided = True": "two_sided = False"},
        "Modified D2 counts the whole jobs too": {"(self.x * floating) > 1 + EPS": "self.x < 2"},
        "Modified D2 begins at 1.001": {"> 1 + EPS": "> 1.001"},
        "minimums are ignored": {
            "self.add(self.machines, minimum, capacity)": "self.add(self.machines, upper=capacity)"
        },
        "D3 overlooks a tight minimum": {_TIGHT_D3: "(count == 3) & (held > self.upper[self.capacities] - EPS)"},
        "D3 does not ask for a tight capacity": {_TIGHT_D3: "count == 3"},
        "a job has no ceiling": {_JOBS: "self.add(jobs, np.floor(jobs @ self.x + EPS))"},
        "a load is bounded only above": {
            'self.pin(self.machines * numbers(edges, "time"))': (
                'self.add(timed := self.machines * numbers(edges, "time"), upper=timed @ self.x + 1e-3)'
            )
        },
        "at size: machines go by two characters": {'[edge["machine"] for': '[edge["machine"][:2] for'},
        "at size: after 32 iterations every coin is heads": {
            _COIN: "rng.random() < (1 if self.iterations >= 32 else down / (up + down))"
        },
        "at size: it stops after 100 iterations": {_WHILE: "while self.floating().any() and self.iterations < 100:"},
    },
    "bipartite": {
        "a path starts anywhere": {"min(at, key=lambda each: len(at[each]) > 1)": "next(iter(at))"},
        "a cycle keeps its tail": {"path[seen.get(node, 0) :]": "path"},
        "a fair coin": {_COIN: "rng.random() < 0.5"},
        "a left and a right name are one node": {
            '(("left", edge["left"]), ("right", edge["right"]))': '(edge["left"], edge["right"])'
        },
        "any direction that keeps the degrees": {
            "    def direction(self):\n        direction, path": "    def unused(self):\n        direction, path",
            '    def tight(self):\n        """So no': '    def also_unused(self):\n        """So no',
        },
        "at size: a trail is cut at 24 edges": {"path[seen.get(node, 0) :]": "path[seen.get(node, 0) :][:24]"},
    },
    "polytope": {
        "it takes the box to be the unit one": {
            "boxed = False": "boxed = True",
            "np.ones(len(self.x), dtype=bool)": "System.floating(self)",
        },
        "as many tight rows as variables make a vertex": {_WHILE: "while self.tight().sum() < len(self.x):"},
        "only equalities and bounds stay tight": {
            "self.rows[self.tight()][:, free]": (
                "self.rows[self.tight() & ((self.lower == self.upper) | ((self.rows != 0).sum(axis=1) == 1))]"
            )
        },
        "a row that rises slowly does not end a step": {"rates > 1e-12": "rates > 0.02"},
        "the chances are exchanged": _EXCHANGED,
        "at size: it stops after 50 iterations": {_WHILE: "while self.iterations < 50:"},
    },
    "outliers": {
        "the chances are exchanged": _EXCHANGED,
        "a job's total may pass 1": {
            "self.jobs, upper=1)": "self.jobs, upper=np.where(self.jobs @ self.x > 1 - EPS, 1, np.inf))"
        },
        "the profit row counts jobs": {"self.pin(self.profits[None, :])": "self.pin(np.ones((1, len(edges))))"},
        "D1′ also at two jobs": {"self.machines @ floating <= 1": "self.machines @ floating <= 2"},
        "D2′ also at two machines": {"self.jobs @ floating <= 1": "self.jobs @ floating <= 2"},
        "step 3 allows 2ε": {_STEP_3: "held > count - 1 - 2 * self.epsilon"},
        "step 3 drops every load": {_STEP_3: "held > 0"},
        "step 3 drops no load": {_STEP_3: "held < 0"},
        "step 3 does not wait for a vertex": {"<= 1])  # D2′": "<= 1])\n        self.release()"},
        "Config-2 leaves out the richer job": {"left.remove(min(": "left.remove(max("},
        "Config-4 takes the longer job": {"taken.append(min(": "taken.append(max("},
        "a path is entered from its middle": {"(singletons() or left)[:1]": "left[-1:]"},
        "at size: only the first 64 rows are kept": {_HELD: "null_vector(held[held.any(axis=1)][:64])"},
    },
    "overlay": {
        "D1″ does not ask for a tight fanout": {_D1: "sent <= 2"},
        "D1″ also at three variables": {_D1: "(sent == 1) | ((sent <= 3) & tight[self.fanouts])"},
        "a weight goes at two variables": {"asked == 1": "asked <= 2"},
        "a weight of one variable stays": {"asked == 1": "asked == 0"},
        "a weight of three goes with a slack colour": {_FILLS: "(coloured == 3) & (asked[self.owner] == 3)"},
        "a weight goes with any tight colour of three": {_FILLS: "(coloured == 3) & tight[self.copies]"},
        "a colour goes at three variables": {"coloured <= 2": "coloured <= 3"},
        "a colour goes after its weight": {" & self.live(self.weights[self.owner])": ""},
        "a sink's streams share one weight": {
            "_, self.demands = incidence(demands)": "_, self.demands = incidence([sink for sink, _ in demands])"
        },
        "at size: sinks go by two characters": {'(edge["sink"], edge["stream"])': '(edge["sink"][:2], edge["stream"])'},
    },
    "overlay-paper": {
        "D2″ also at five variables": {"coloured <= 4": "coloured <= 5"},
        "no D1″ at two variables": {_D1: "sent == 1"},
    },
}
BUGS = {f"{walk}: {name}": Version(walk, changes) for walk, bugs in _BY_WALK.items() for name, changes in bugs.items()}

KINDS = "a promise", "only an invariant"
"""What `planted.truth` finds a bug to break. One of the second kind may break a promise on other instances."""
_ONLY_AN_INVARIANT = {
    "sched-cap: within 1e-3 of a capacity is tight",
    "outliers: D2′ also at two machines",
    "outliers: step 3 does not wait for a vertex",
    "overlay: D1″ does not ask for a tight fanout",
    "overlay: a weight of three goes with a slack colour",
    "overlay: a colour goes after its weight",
    "overlay: at size: sinks go by two characters",
    "overlay-paper: D2″ also at five variables",
}


def kind_of(name):
    return KINDS[name in _ONLY_AN_INVARIANT]
