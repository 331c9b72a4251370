"""RandMove in floats, on a system of rows with lower and upper bounds."""

import numpy as np

EPS = 1e-9


def numbers(items, field):
    return np.array([float(item[field]) for item in items])


def incidence(keys):
    """The distinct keys, and a matrix with a row for each, which has a 1 wherever that key stands."""
    names = list(dict.fromkeys(keys))
    return names, np.array([[key == name for key in keys] for name in names], dtype=float)


def node_field(nodes, names, field, default):
    return np.array([float(nodes.get(name, {}).get(field, default)) for name in names])


def null_vector(rows):
    """A unit vector that changes no row, or None."""
    height, width = rows.shape
    if height < width:
        return np.linalg.qr(rows.T, mode="complete")[0][:, -1]
    _, sizes, vectors = np.linalg.svd(rows, full_matrices=False)
    return vectors[-1] if sizes[-1] < 1e-11 * sizes[0] else None


def longest_step(rooms, rates):
    rising = rates > 1e-12
    return (rooms[rising] / rates[rising]).min()


class System:
    """A point in the unit box, and blocks of rows. A row is dropped by making its bounds infinite."""

    boxed = True

    def __init__(self, x):
        self.x, self.iterations = x, 0
        self.rows, self.lower, self.upper = np.zeros((0, len(x))), np.zeros(0), np.zeros(0)

    def add(self, rows, lower=-np.inf, upper=np.inf):
        """Add a block, scaled so that one epsilon suits every row, and return the numbers of its rows."""
        first, scales = len(self.rows), np.abs(rows).max(axis=1, initial=0)
        scales[scales == 0] = 1
        self.rows = np.vstack([self.rows, rows / scales[:, None]])
        self.lower, self.upper = np.append(self.lower, lower / scales), np.append(self.upper, upper / scales)
        return np.arange(first, len(self.rows))

    def pin(self, rows):
        """Add a block that is held at its present values."""
        return self.add(rows, rows @ self.x, rows @ self.x)

    def drop(self, rows):
        self.lower[rows], self.upper[rows] = -np.inf, np.inf

    def live(self, rows):
        return np.isfinite(self.lower[rows]) | np.isfinite(self.upper[rows])

    def floating(self):
        return (self.x > EPS) & (self.x < 1 - EPS)

    def tight(self):
        values = self.rows @ self.x
        return (values < self.lower + EPS) | (values > self.upper - EPS)

    def direction(self):
        """A direction that keeps every tight row and every fixed entry, or None at a vertex."""
        free = self.floating()
        held = self.rows[self.tight()][:, free]
        found = null_vector(held[held.any(axis=1)])
        if found is None:
            return None
        direction = np.zeros(len(self.x))
        direction[free] = found
        return direction

    def move(self, direction, rng):
        slack = ~self.tight()
        values, changes = self.rows[slack] @ self.x, self.rows[slack] @ direction
        rooms, rates = [self.upper[slack] - values, values - self.lower[slack]], [changes, -changes]
        if self.boxed:
            rooms, rates = [*rooms, 1 - self.x, self.x], [*rates, direction, -direction]
        rooms, rates = np.concatenate(rooms), np.concatenate(rates)
        up, down = longest_step(rooms, rates), longest_step(rooms, -rates)
        self.x = self.x + (up if rng.random() < down / (up + down) else -down) * direction
        self.iterations += 1

    def revise(self):
        """Drop or rewrite rows before a move."""

    def release(self):
        """Drop rows at a vertex."""

    def next_direction(self):
        self.revise()
        if (direction := self.direction()) is None:
            self.release()
            direction = self.direction()
        return direction

    def walk(self, rng, watch):
        """Move until nothing floats, or to a vertex that no rule opens. Says whether it is the first."""
        while self.floating().any():
            if (direction := self.next_direction()) is None:
                return False
            self.move(direction, rng)
            watch(self.x)
        return True
