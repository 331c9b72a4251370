"""Files that go with an instance: rosters, capacities, conflicts and constraints."""
