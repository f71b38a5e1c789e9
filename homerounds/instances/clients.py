"""Each client's visits, and the order in which they are made."""

from collections.abc import Iterator
from itertools import combinations

from homerounds.instances.instance import Instance, Visit, span_of


def visits_by_client(instance: Instance) -> dict[str, list[Visit]]:
    """In the order of their windows, and then as listed."""
    visits: dict[str, list[Visit]] = {}
    for visit in instance.visits:
        if visit.client is not None:
            visits.setdefault(visit.client, []).append(visit)
    return {client: sorted(own, key=span_of) for client, own in visits.items()}


def successions(instance: Instance) -> Iterator[tuple[Visit, Visit]]:
    """Each pair of one client's visits of which the first must end before the second starts.

    Not only neighbours, since those in between may be left out. A pair that a link joins keeps to the link alone.
    """
    linked = {pair for link in instance.links for pair in ((link.first, link.second), (link.second, link.first))}
    for visits in visits_by_client(instance).values():
        yield from ((one, other) for one, other in combinations(visits, 2) if (one.id, other.id) not in linked)
